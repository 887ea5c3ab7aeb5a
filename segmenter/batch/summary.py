"""What a batch tells its caller."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class BatchSummary:
    """What a call of `run_batch` did. Printed, it is one line of counts.

    Attributes:
        done: Images whose results were written by this run.
        unchanged: Images whose results were there already.
        passed_over: Files and folders that are hidden, excluded, a system's own, or no images. A folder counts as one.
        failures: The cause for each image that failed, by its path within the folder.
        doubtful: With `subject=True`, the paths of the images that have no clear subject, the most doubtful first.
        passed_over_paths: The reason for each of `passed_over`, by its path within the folder. A folder's ends in "/".

    Example:
        >>> import segmenter
        >>> print(segmenter.BatchSummary(done=3, unchanged=0, passed_over=1, failures={"a.png": "a.png is empty."}))
        3 done, 1 failed, 1 passed over
    """

    done: int
    unchanged: int
    passed_over: int
    failures: dict[str, str]
    doubtful: tuple[str, ...] = ()
    passed_over_paths: dict[str, str] = field(default_factory=dict, compare=False, repr=False)

    def __str__(self) -> str:
        counts = {
            "done": self.done,
            "already done": self.unchanged,
            "doubtful": len(self.doubtful),
            "failed": len(self.failures),
            "passed over": self.passed_over,
        }
        return ", ".join(f"{count:,} {what}" for what, count in counts.items() if count or what == "done")
