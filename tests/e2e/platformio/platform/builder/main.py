"""The targets and file names of an ESP8266 platform, without a compiler.

The firmware is a copy of src/<environment>.bin. The file system is the environment's name and the
data folder's files in a row, and uploading copies it to the file that the port names.
"""

import shutil
from pathlib import Path

from SCons.Script import AlwaysBuild, Copy, Default, DefaultEnvironment

env = DefaultEnvironment()
if env["PROGNAME"] == "program":
    env.Replace(PROGNAME="firmware")


def pack(target, source, env):
    files = sorted(Path(env.subst("$PROJECT_DATA_DIR")).iterdir())
    parts = [env["PIOENV"].encode(), *(file.read_bytes() for file in files)]
    Path(str(target[0])).write_bytes(b" ".join(parts))


def upload(target, source, env):
    shutil.copyfile(str(source[0]), env.subst("$UPLOAD_PORT"))


image = "$BUILD_DIR/${PROGNAME}.bin"
Default(env.Command(image, "$PROJECT_SRC_DIR/${PIOENV}.bin", Copy("$TARGET", "$SOURCE")))
name = env.GetProjectOption("board_build.filesystem", "spiffs")
files = AlwaysBuild(env.Command(f"$BUILD_DIR/{name}.bin", [], pack))
env.AddPlatformTarget("buildfs", files, None)
env.AddPlatformTarget("uploadfs", files, upload)
