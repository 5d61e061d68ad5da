import math

import pytest

from netopt.analysis import cgroups, resources

V2 = "30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"
V1 = """\
31 25 0:27 {0} /sys/fs/cgroup/cpu,cpuacct rw shared:9 - cgroup cgroup rw,cpu,cpuacct
32 25 0:28 {0} /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset
33 25 0:29 {0} /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory"""


@pytest.mark.parametrize(
    ("groups", "mounts", "files", "limits"),
    [
        ("0::/", V2, {"cpu.max": "150000 100000", "memory.max": "1000"}, (1.5, 1000)),
        ("0::/", V2, {"cpu.max": "max 100000", "memory.max": "max"}, (math.inf, math.inf)),
        (
            "0::/a.slice/b.scope",
            V2,
            {
                "a.slice/cpu.max": "200000 100000",
                "a.slice/b.scope/cpu.max": "400000 100000",
                "a.slice/b.scope/memory.max": "500",
                "c.slice/memory.max": "5",
            },
            (2, 500),
        ),
        (
            "5:memory:/slurm/job_7\n4:cpu,cpuacct:/slurm\n3:cpuset:/other",
            V1.format("/"),
            {
                "cpu,cpuacct/cpu.cfs_quota_us": "-1",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
                "cpu,cpuacct/slurm/cpu.cfs_quota_us": "300000",
                "cpu,cpuacct/slurm/cpu.cfs_period_us": "100000",
                "memory/memory.limit_in_bytes": "9223372036854771712",
                "memory/slurm/job_7/memory.limit_in_bytes": "700",
            },
            (3, 700),
        ),
        (
            "5:memory:/docker/f00\n4:cpu,cpuacct:/docker/f00",
            V1.format("/docker/f00"),
            {
                "cpu,cpuacct/cpu.cfs_quota_us": "50000",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
                "memory/memory.limit_in_bytes": "900",
            },
            (0.5, 900),
        ),
        ("", "", {}, (math.inf, math.inf)),
    ],
    ids=["container", "no limit", "systemd", "slurm on version 1", "docker on version 1", "none"],
)
def test_the_tightest_limit_of_any_enclosing_group(tmp_path, groups, mounts, files, limits):
    tree = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (tree | {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert (cgroups.core_limit(tmp_path), cgroups.memory_limit(tmp_path)) == limits


def test_the_machines_memory_is_known():
    psutil = pytest.importorskip("psutil")
    expected = min(psutil.virtual_memory().total, cgroups.memory_limit())
    assert resources.default_memory(2**20) * 2**21 == pytest.approx(expected, rel=0.01)
