"""The table of mode-seeking methods. Row NAME runs `find` in `modes/methods/NAME.py`.

Its options are keywords of that function. Lengths are in bandwidths.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from segmenter.errors import SettingError, suggest
from segmenter.settings.options import Option, check_all


@dataclass(frozen=True)
class Method:
    name: str
    label: str
    """Its published name."""
    help: str
    source: str
    """The paper, and the section that describes it."""
    options: tuple[Option, ...]
    for_style: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """Defaults that differ when the points are the cells of an image."""
    every_pixel: bool = False
    """Whether an image's points are its pixels, not cells of them."""
    finds_basins: bool = False
    """Whether its clusters are the basins of the density."""

    def complete(self, given: Mapping[str, Any], style: str | None = None) -> dict[str, Any]:
        """Check the options that were given, and fill in the rest."""
        names = [option.name for option in self.options]
        for name in given:
            if name not in names:
                owners = owners_of(name)
                remedy = f"It belongs to {' and '.join(owners)}." if owners else suggest(name, names)
                raise SettingError(f"The method {self.name} has no option '{name}'. {remedy}")
        chosen = {name: value for name, value in given.items() if value is not None}
        return check_all(self.options, {**self.for_style.get(style or "", {}), **chosen})


# fmt: off
_MAX_ITERATIONS = Option("max_iterations", "Most steps", int, 1000, "The most steps that a point takes.", 1, 100_000)
_CLUSTERS = Option("clusters", "Clusters", int, None,
                   "How many clusters to end with. On a poster it follows the number of segments.", 1, 2000)
_CLIMB = Option("climb", "Climb on", bool, False,
                "Go on by plain mean shift from where the steps stop. On images this is the default.")
_CLIMB_ON_IMAGES = {"regions": {"climb": True}, "poster": {"climb": True}}
_CLIMBING_BUDGET = {"regions": {"max_iterations": 30}}

_ROWS = (
    Method(
        "blurring", "Blurring mean shift", "Moves like colours towards each other, and joins those that meet.",
        "Carreira-Perpiñán 2015, 2.1 and 2.7; Grillenzoni 2016",
        (
            Option("merge_radius", "Merge radius", float, 0.02,
                   "Points this close, in bandwidths, become one after each step. Larger is faster; 0 never merges.",
                   0, 1),
            Option("truncate", "Kernel cut-off", float, None,
                   "Points farther apart than this many bandwidths do not pull on each other.", 0.5, 6),
            Option("neighbours", "Neighbours", int, None, "Only so many nearest points pull on each point.", 1, 10_000),
            Option("local_mean", "Local mean", bool, False, "Those neighbours all pull alike, however far they are."),
            Option("stop", "Stopping rule", str, "settled",
                   "settled: hardly any point moves much. neighbours: each point has met its nearest. entropy: the "
                   "spread of step lengths stays the same. never: take the most steps.",
                   words=("settled", "neighbours", "entropy", "never")),
            Option("relaxation", "Step factor", float, 1.0, "Lengthens each step; about 1.25 needs the fewest.",
                   0.1, 1.9),
            Option("shrink", "Shrinking bandwidth", float, None,
                   "The bandwidth halves in so many steps and goes on falling, so clusters stop drifting together.",
                   1, 1000),
            _MAX_ITERATIONS,
        ),
        {"regions": {"merge_radius": 0.5, "max_iterations": 4}, "poster": {"merge_radius": 0.4, "max_iterations": 15}},
    ),
    Method(
        "mopup", "Mop-up mean shift", "Follows a few pixels to their peaks, and takes those beside each path along.",
        "Ameijeiras-Alonso and Einbeck 2023, 5.4",
        (
            Option("tube_radius", "Tube radius", float, 0.6,
                   "Points within this many bandwidths of a path take its mode. Smaller is slower and more exact.",
                   0.01, 3),
            _MAX_ITERATIONS,
        ),
        _CLIMBING_BUDGET,
        finds_basins=True,
    ),
    Method(
        "discretized", "Spatial discretization", "Follows each pixel to its peak, but stops where another has been.",
        "Carreira-Perpiñán 2015, 2.7",
        (
            Option("cell_size", "Cell size", float, 0.5,
                   "The side, in bandwidths, of the cells that paths mark. Smaller is slower and more exact.", 0.01, 2),
            _MAX_ITERATIONS,
        ),
        _CLIMBING_BUDGET,
        finds_basins=True,
    ),
    Method(
        "agglomerative", "Agglomerative mean shift", "Each step to a peak takes along the pixels where it lands.",
        "Yuan et al., in Carreira-Perpiñán 2015, 2.7",
        (
            Option("cover", "Cover", float, 0.45,
                   "The radius covered, as a share of the step's length. Smaller is slower and more exact.", 0, 1),
            _MAX_ITERATIONS,
        ),
        _CLIMBING_BUDGET,
        finds_basins=True,
    ),
    Method(
        "modified", "Modified mean shift", "Each step lands on the nearest real point, so one from each is enough.",
        "Ghassabeh and Rudzicz 2018",
        (
            Option("min_cluster_size", "Smallest cluster", float, 0.0,
                   "Clusters of fewer points join the nearest larger one.", 0, 1e9),
            _CLIMB,
        ),
        _CLIMB_ON_IMAGES,
    ),
    Method(
        "medoid", "Medoid shift", "Each point joins the one that best stands for its surroundings, again and again.",
        "Sheikh et al., in Carreira-Perpiñán 2015, 2.5",
        (_CLIMB, _MAX_ITERATIONS),
        _CLIMB_ON_IMAGES,
    ),
    Method(
        "hmac", "HMAC", "Hierarchical mode association: climbs at rising bandwidths, and merges what is hardly apart.",
        "Li, Ray and Lindsay 2007",
        (
            _CLUSTERS,
            Option("centres", "Centres", int, 100, "The data is first reduced to so many weighted points.", 1, 4000),
            Option("levels", "Bandwidths", int, 20, "How many rising bandwidths to climb at.", 1, 200),
            Option("growth", "Bandwidth step", float, 0.25, "What each adds, as a share of the first.", 0.01, 10),
            Option("level", "Level", int, None,
                   "The level of the hierarchy to merge, from 1. Left out, the first that gives few enough.", 1, 200),
            Option("separability", "Separability", float, 0.2,
                   "Clusters merge where the valley between is shallower than this share of the lower peak.", 0, 1),
            Option("coverage", "Coverage", float, 0.99,
                   "The smallest clusters, up to the rest of this share of the data, join larger ones.", 0.01, 1),
        ),
        {"regions": {"centres": 1500, "levels": 3, "coverage": 1.0}},
    ),
    Method(
        "kmodes", "K-modes", "Finds exactly as many modes as asked for, starting from k-means.",
        "Carreira-Perpiñán 2015, 3",
        (_CLUSTERS, _MAX_ITERATIONS),
        {"regions": {"clusters": 1000, "max_iterations": 5}},
    ),
    Method(
        "laplacian_kmodes", "Laplacian K-modes", "As K-modes, but neighbours hold together, in clusters of any shape.",
        "Carreira-Perpiñán 2015, 3",
        (
            _CLUSTERS,
            Option("smoothness", "Smoothness", float, None,
                   "How much neighbours pull each other into one cluster. Left out, the most that keeps every cluster.",
                   0.001, 10_000),
            Option("links", "Links", int, 10, "Each point is tied to so many nearest others.", 1, 200),
            _MAX_ITERATIONS,
        ),
        {"regions": {"clusters": 1000, "smoothness": 0.1, "max_iterations": 3}},
    ),
    Method(
        "exact", "Exact mean shift", "Climbs from every single point. Very slow, and the reference for the others.",
        "Fukunaga and Hostetler 1975, in Carreira-Perpiñán 2015, 2.1",
        (
            Option("kernel", "Kernel", str, "gaussian",
                   "With epanechnikov, all points within one bandwidth pull alike and no others do.",
                   words=("gaussian", "epanechnikov")),
            Option("newton", "Newton steps", bool, False, "Finish by Newton's method: fewer steps, and closer ends."),
            Option("sparse", "Sparse EM", bool, False,
                   "Most steps weigh only the near points anew. It finds the same modes sooner."),
            Option("perplexity", "Own bandwidths", float, None,
                   "Give each point the bandwidth at which it has about so many neighbours.", 1.5, 1000),
            _MAX_ITERATIONS,
        ),
        every_pixel=True,
        finds_basins=True,
    ),
)
# fmt: on

METHODS = {row.name: row for row in _ROWS}
METHOD = Option("method", "Method", str, "blurring", "How the modes are found.", words=tuple(METHODS))
LATER_OPTIONS = ("climb", "newton", "perplexity", "shrink", "sparse")
"""Settings leave these out at their defaults, so that the first release's batch records still match."""
METHOD_OPTIONS = {option.name: option for row in _ROWS for option in row.options}


def owners_of(name: str) -> list[str]:
    """Return the methods that have an option."""
    return [row.name for row in _ROWS if any(option.name == name for option in row.options)]
