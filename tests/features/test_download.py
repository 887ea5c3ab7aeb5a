"""Getting the weights, from a mock hub."""

import pytest

from segmenter import SegmenterError
from segmenter.features.deep import weights
from tests.support.hub import FILE_PATH, NO_HUB, STAND_IN


def test_no_test_can_reach_the_real_hub(no_model):
    with pytest.raises(SegmenterError, match=NO_HUB):
        weights.download()


def test_it_is_downloaded_once(hub):
    assert not weights.is_present()
    assert [weights.download(), weights.download()] == [True, False]
    assert weights.ensure().read_bytes() == weights.checked_content() == STAND_IN
    assert hub.requests == [FILE_PATH]


def test_the_pinned_checksum_is_that_of_the_real_weights(full_hub):
    assert weights.download()
    assert weights.checked_content() == full_hub.content
