import pytest

from segmenter.runtime import resources

GIGABYTE = 2**30
VERSION_2 = {
    "self/cgroup": "0::/pod/box\n",
    "pod/cpu.max": "250000 100000\n",
    "pod/box/cpu.max": "max 100000\n",
    "pod/box/memory.max": "max\n",
    "pod/memory.max": f"{4 * GIGABYTE}\n",
    "pod/memory.current": f"{3 * GIGABYTE}\n",
    "pod/memory.stat": f"active_file 5\ninactive_file {GIGABYTE}\n",
}
VERSION_1 = {
    "self/cgroup": "4:cpu,cpuacct:/box\n3:memory:/not/mounted/here\n",
    "cpu,cpuacct/cpu.cfs_quota_us": "-1\n",
    "cpu,cpuacct/cpu.cfs_period_us": "100000\n",
    "cpu,cpuacct/box/cpu.cfs_quota_us": "50000\n",
    "cpu,cpuacct/box/cpu.cfs_period_us": "100000\n",
    "memory/memory.limit_in_bytes": f"{2 * GIGABYTE}\n",
    "memory/memory.usage_in_bytes": f"{GIGABYTE}\n",
}


@pytest.mark.parametrize(
    ("files", "cores", "gigabytes"), [(VERSION_2, 3, 2), (VERSION_1, 1, 1), ({}, 64, 100), ({"cpu.max": "?"}, 64, 100)]
)
def test_quotas_bound_cores_and_memory(tmp_path, monkeypatch, files, cores, gigabytes):
    for name, text in (files | {"meminfo": f"MemFree: 1 kB\nMemAvailable:  {100 * 2**20} kB\n"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(resources, "CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(resources, "PROCESS_FILES", tmp_path)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    assert resources.core_count.__wrapped__() == cores
    assert resources.free_memory() == resources.USABLE_SHARE * gigabytes * GIGABYTE
