"""What depends on the machine that builds linepack."""

import os
import shlex
import subprocess
import sysconfig
from hashlib import sha256
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags

KERNEL = Path("app/linepack/hydraulics/compiled/kernel.c")


class Hook(BuildHookInterface):
    def initialize(self, version, build_data):
        self._leave_out_pyaga8()
        if built := self._compile_kernel():
            # The wheel still suits any machine: one that cannot load the kernel does without it.
            build_data["artifacts"].append(built.as_posix())

    def _leave_out_pyaga8(self):
        """Its wheel needs glibc 2.34, which no environment marker can express."""
        tags = list(platform_tags())
        is_too_old = "linux_x86_64" in tags and "manylinux_2_34_x86_64" not in tags
        if is_too_old or sysconfig.get_config_var("Py_GIL_DISABLED"):
            listed = self.metadata.core.dependencies
            listed[:] = [each for each in listed if not each.startswith("pyaga8")]

    def _compile_kernel(self):
        """None with no compiler, or with CC=false: linepack then gives the same figures more slowly."""
        source = self.root / KERNEL
        built = KERNEL.with_name(f"kernel-{sha256(source.read_bytes()).hexdigest()[:12]}.so")
        compiler = shlex.split(os.environ.get("CC") or "cc")
        flags = ["-O3", "-fno-fast-math", "-ffp-contract=off", "-shared", "-fPIC"]
        try:
            subprocess.run([*compiler, *flags, source, "-o", self.root / built], check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            self.app.display_warning(f"{KERNEL.name} is not compiled, so large networks take longer: {error}")
            return None
        return built
