"""Make sure that the tests have a Chromium: one already here, Debian's, or Playwright's."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from driver import find_chromium


def main():
    if find_chromium():
        return 0
    # Ubuntu's package is only a stub for a snap, so use apt on Debian alone.
    release = Path("/etc/os-release")
    debian = release.exists() and "ID=debian" in release.read_text().split()
    root = shutil.which("apt-get") and os.geteuid() == 0
    if debian and root:
        subprocess.call(["apt-get", "update", "-qq"])
        if (
            subprocess.call(
                [
                    "apt-get",
                    "install",
                    "-y",
                    "-qq",
                    "--no-install-recommends",
                    "chromium",
                    "fonts-dejavu-core",
                ]
            )
            == 0
        ):
            return 0
    libraries = ["--with-deps"] if root else []
    return subprocess.call([sys.executable, "-m", "playwright", "install", *libraries, "chromium"])


if __name__ == "__main__":
    sys.exit(main())
