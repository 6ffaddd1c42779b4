"""Gives each student a folder, ~/hand-in, that only they and the teachers can open.

Add it to the configuration of a hub that runs as root and whose users have accounts on the machine.
To host a link as a service of the hub as well, see guides/server.md. That needs JupyterHub 5.2.1
or later: versions 5.0.0 to 5.2.0 do not start while a service is down.
"""

import grp
import os
import pwd
from contextlib import suppress
from pathlib import Path

HAND_IN = Path("/srv/hand-in")
TEACHERS = "teachers"  # A Unix group. No student may be in it.
SOCKETS = Path("/run/jupyter-kernels")


def make_hand_in_folder(spawner):
    user, teachers = pwd.getpwnam(spawner.user.name), grp.getgrnam(TEACHERS).gr_gid
    # Students can pass through the top folder, but not list it. Files take the teachers' group.
    for folder, owner, mode in [(HAND_IN, 0, 0o751), (HAND_IN / user.pw_name, user.pw_uid, 0o2750)]:
        folder.mkdir(mode=0o700, exist_ok=True)
        os.chown(folder, owner, teachers)
        folder.chmod(mode)
    with suppress(FileExistsError):
        Path(user.pw_dir, "hand-in").symlink_to(HAND_IN / user.pw_name)


def make_socket_folder(spawner):
    """A socket's path has at most 107 bytes, which leaves a home folder only 28 of them."""
    user = pwd.getpwnam(spawner.user.name)
    own = SOCKETS / str(user.pw_uid)
    SOCKETS.mkdir(exist_ok=True)
    SOCKETS.chmod(0o711)
    own.mkdir(mode=0o700, exist_ok=True)
    os.chown(own, user.pw_uid, user.pw_gid)
    spawner.environment = spawner.environment | {"JUPYTER_RUNTIME_DIR": str(own)}


def prepare(spawner):
    make_hand_in_folder(spawner)
    make_socket_folder(spawner)


c.Spawner.pre_spawn_hook = prepare
# Over TCP, anyone with an account on the machine could listen to a kernel's output.
c.Spawner.args.append("--KernelManager.transport=ipc")
