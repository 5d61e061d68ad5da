"""Builds csrc/ into a static library, and each netopt/_core/*.pyx against it.

NETOPT_BUILD holds any of these words, separated by commas:
    strict    warnings are errors
    sanitize  AddressSanitizer, UBSan and Cython's bounds checks
    plain     no compiler builtins or vector types, as on a compiler without GNU extensions
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

MODES = set(filter(None, os.environ.get("NETOPT_BUILD", "").split(",")))
if unknown := MODES - {"strict", "sanitize", "plain"}:
    sys.exit(f"NETOPT_BUILD: unknown word {sorted(unknown)}")
BUILD_FOLDER = Path("build", "-".join(sorted(MODES)) or "release")

if sys.platform == "win32":
    compile_flags, core_flags, link_flags = ["/O2"], ["/std:c11"], []
else:
    # Fused multiply-adds would make the last digit depend on the processor.
    compile_flags = ["-O2", "-g0", "-ffp-contract=off", "-fvisibility=hidden", "-pthread"]
    core_flags = ["-std=c11", "-O3", "-fPIC", "-fno-math-errno"]
    link_flags = ["-pthread", "-lm"]
if "strict" in MODES:
    compile_flags += ["-Wall", "-Wextra", "-Werror"]
    core_flags += ["-Wpedantic", "-Wshadow", "-Wconversion"]
if "plain" in MODES:
    compile_flags += ["-DNETOPT_PLAIN_C"]
if "sanitize" in MODES:
    sanitizers = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
    compile_flags += [*sanitizers, "-O0", "-g1", "-fno-wrapv", "-DNETOPT_SANITIZE"]
    core_flags += ["-O2"]
    link_flags += sanitizers


def files(folder: str, pattern: str) -> list[str]:
    return sorted(path.as_posix() for path in Path(folder).rglob(pattern))


class BuildAfterLibrary(build_ext):
    """An in-place or editable build does not build the C library by itself."""

    def run(self) -> None:
        self.run_command("build_clib")
        self.parallel = os.cpu_count()
        super().run()


headers, sources = files("csrc", "*.h"), files("csrc", "*.c")
core_library = {
    "sources": sources,
    "include_dirs": ["csrc"],
    "cflags": compile_flags + core_flags,
    "obj_deps": {"": headers},
}
extensions = [
    Extension(
        f"netopt._core.{Path(source).stem}",
        [source],
        include_dirs=["csrc"],
        depends=headers + sources,
        extra_compile_args=compile_flags,
        extra_link_args=link_flags,
    )
    for source in files("netopt/_core", "*.pyx")
]
checked = "sanitize" in MODES
setup(
    libraries=[("netopt_core", core_library)],
    ext_modules=cythonize(
        extensions,
        build_dir=str(BUILD_FOLDER / "cython"),
        compiler_directives={
            "language_level": 3,
            "boundscheck": checked,
            "initializedcheck": checked,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "show_performance_hints": not checked,
        },
    ),
    cmdclass={"build_ext": BuildAfterLibrary},
    options={"build": {"build_base": str(BUILD_FOLDER)}},
)
