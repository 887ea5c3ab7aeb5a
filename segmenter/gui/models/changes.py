"""What a change of settings does to the state."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from segmenter.project.state import Partition, State
from segmenter.settings.segmentation import BASIC, DEEP, EMPHASIS, FEATURES, Settings, changed
from segmenter.settings.styles import STYLES


def changed_settings(state: State, settings: Settings, values: Mapping[str, Any], *, has_model: bool) -> Settings:
    """Return settings with some values changed. The emphasis goes by the preferred features."""
    if not STYLES[changed(settings, values).style].uses_paints:
        return changed(settings, values)
    has_emphasis = values.get(EMPHASIS.name, settings.emphasis)
    features = state.preferred_features(has_model=has_model) if has_emphasis else BASIC
    return changed(settings, {FEATURES.name: features, **values})


def changed_state(state: State, partition: Partition, *, has_model: bool) -> State:
    """Return the state with this partition. Other features for the regions are the user's new preference."""
    features = partition.settings.features
    is_choice = partition.job == state.regions.job and features != state.regions.settings.features
    state = state.with_partition(partition)
    if not is_choice:
        return state
    state = dataclasses.replace(state, prefers_deep=features == DEEP)
    return state.substituted(state.flat_art, state.preferred_flat_art(has_model=has_model))


def about_lost_edits(before: State, after: State) -> str:
    """Say which jobs' edits a change drops, if any."""
    lost = before.edited_jobs - after.edited_jobs
    nouns = " and ".join(STYLES[before.partition_of(job).settings.style].noun.lower() for job in sorted(lost))
    return f"The {nouns} were cut afresh. Undo brings your edits back." if lost else ""
