"""Builds csrc/ into a static library, and each netopt/_core/*.pyx against it.

NETOPT_BUILD holds any of these words, separated by commas:
    strict    warnings are errors
    sanitize  AddressSanitizer, UBSan and Cython's bounds checks
    plain     no compiler builtins or vector types, as on a compiler without GNU extensions
    abi3      Python's stable ABI: one wheel for 3.11 and later, at a microsecond for each call

Windows builds with MSVC, or with the GCC or Clang that CC names. Only those have the vector paths.
"""

import os
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_clib import build_clib
from setuptools.command.build_ext import build_ext
from setuptools.modified import newer_group

MODES = set(filter(None, os.environ.get("NETOPT_BUILD", "").split(",")))
if unknown := MODES - {"strict", "sanitize", "plain", "abi3"}:
    sys.exit(f"NETOPT_BUILD: unknown word {sorted(unknown)}")
BUILD_FOLDER = Path("build", "-".join(sorted(MODES)) or "release")
CORES = os.cpu_count() or 1
# Cython's memoryview support is most of each module's C, unless they share one copy.
SHARED_MODULE = "netopt._core._memoryviews"
IS_ABI3 = "abi3" in MODES
# A cross build names its platform in _PYTHON_HOST_PLATFORM.
IS_FOR_WINDOWS = sysconfig.get_platform().startswith("win")
IS_MINGW = sys.platform == "win32" and "CC" in os.environ
IS_MSVC = sys.platform == "win32" and not IS_MINGW
# csrc/sampling/dispatch.c says why GCC needs these on Windows.
UNALIGNED_MOVES = ["-Wa,-muse-unaligned-vector-move", "-DNETOPT_UNALIGNED_MOVES"]

if IS_MSVC:
    compile_flags, core_flags, link_flags = ["/O2"], ["/std:c11"], []
else:
    # Fused multiply-adds would make the last digit depend on the processor.
    compile_flags = ["-O2", "-g0", "-ffp-contract=off", "-fvisibility=hidden"]
    core_flags = ["-std=c11", "-O3", "-fno-math-errno"]
    link_flags = []
    if IS_FOR_WINDOWS:
        # Python's headers define this for MSVC alone. No DLL of the compiler's may be needed.
        compile_flags += ["-DMS_WIN64"]
        link_flags += ["-static-libgcc"]
    else:
        compile_flags += ["-pthread", "-fPIC"]
        link_flags += ["-pthread", "-lm"]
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


HEADERS, SOURCES = files("csrc", "*.h"), files("csrc", "*.c")


class BuildLibraryOnAllCores(build_clib):
    def build_libraries(self, libraries: list[tuple[str, dict[str, list[str]]]]) -> None:
        if IS_FOR_WINDOWS and not IS_MSVC and self._accepts(UNALIGNED_MOVES):
            core_flags.extend(UNALIGNED_MOVES)
        with ThreadPoolExecutor(CORES) as pool:
            for name, library in libraries:
                objects = list(pool.map(self._compiled, library["sources"]))
                self.compiler.create_static_lib(objects, name, output_dir=self.build_clib)

    def _accepts(self, flags: list[str]) -> bool:
        command = [*self.compiler.compiler_so, *flags, "-c", "-xc", "-", "-o", "probe.o"]
        with tempfile.TemporaryDirectory() as folder:
            tried = subprocess.run(command, input=b"int probe;", capture_output=True, cwd=folder)
        return tried.returncode == 0

    def _compiled(self, source: str) -> str:
        (target,) = self.compiler.object_filenames([source], output_dir=self.build_temp)
        if self.force or newer_group([source, *HEADERS], target):
            self.compiler.compile(
                [source],
                output_dir=self.build_temp,
                include_dirs=["csrc"],
                extra_postargs=compile_flags + core_flags,
            )
        return target


class BuildAfterLibrary(build_ext):
    """An in-place or editable build does not build the C library by itself."""

    def run(self) -> None:
        self.run_command("build_clib")
        self.parallel = CORES
        super().run()

    def get_libraries(self, ext: Extension) -> list[str]:
        """With MinGW, setuptools names the DLL of this one Python, even for the stable ABI."""
        return [*ext.libraries, "python3"] if IS_MINGW and IS_ABI3 else super().get_libraries(ext)

    def get_ext_filename(self, fullname: str) -> str:
        """In a cross build, setuptools gives the building machine's extension."""
        name = super().get_ext_filename(fullname)
        return name.replace(".abi3.so", ".pyd") if IS_FOR_WINDOWS else name


def extension(name: str, sources: list[str]) -> Extension:
    return Extension(
        name,
        sources,
        include_dirs=["csrc"],
        depends=HEADERS + SOURCES,
        define_macros=[("Py_LIMITED_API", "0x030B0000")] * IS_ABI3,
        py_limited_api=IS_ABI3,
        extra_compile_args=compile_flags,
        extra_link_args=link_flags,
    )


def translated_modules() -> list[Extension]:
    checked = "sanitize" in MODES
    modules = [
        extension(f"netopt._core.{Path(source).stem}", [source])
        for source in files("netopt/_core", "*.pyx")
    ]
    return cythonize(
        [extension(SHARED_MODULE, []), *modules],
        build_dir=str(BUILD_FOLDER / "cython"),
        nthreads=CORES,
        shared_utility_qualified_name=SHARED_MODULE,
        compiler_directives={
            "language_level": 3,
            "boundscheck": checked,
            "initializedcheck": checked,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "binding": False,
            "show_performance_hints": not checked,
        },
    )


# Cython's worker processes import this file where the system cannot fork.
if __name__ == "__main__":
    setup(
        libraries=[("netopt_core", {"sources": SOURCES})],
        ext_modules=translated_modules(),
        cmdclass={"build_clib": BuildLibraryOnAllCores, "build_ext": BuildAfterLibrary},
        options={
            "build": {"build_base": str(BUILD_FOLDER), "compiler": "mingw32" if IS_MINGW else None},
            "bdist_wheel": {"py_limited_api": IS_ABI3 and "cp311"},
        },
    )
