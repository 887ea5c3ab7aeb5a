"""A picture's features are computed once."""

from unittest import mock

import segmenter
from segmenter.features import picture


def test_a_cut_out_takes_the_filter_responses_of_the_analysis(photo):
    result = segmenter.segment(photo)
    with mock.patch.object(picture, "filter_responses", side_effect=AssertionError):
        shared = segmenter.cut_out(result, keep=[(100, 70)])
    analysis = segmenter.result.origin_of(result).analysis
    afresh = picture.responses_to(analysis.features.colors.lab, analysis.features.colors.unit, None)[1]
    assert shared.mask.any()
    assert all((ours == theirs).all() for ours, theirs in zip(analysis.features.responses, afresh, strict=True))
