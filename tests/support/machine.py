"""Boots Debian's kernel under QEMU, with no network, to run one Python script."""

import lzma
import os
import platform
import shlex
import shutil
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

import platformdirs

PROJECT = Path(__file__).resolve().parents[2]
PACKAGES = ("qemu-system-x86", "busybox-static", "kmod", "udev")
BLUEZ_NEEDS = ("dbus-daemon", "dbus-bin", "libglib2.0-0", "libdw1", "libasound2")
MODULES = (
    *("virtio_pci", "9pnet_virtio", "9p"),
    *("usbhid", "hid_generic", "dummy_hcd", "usb_f_hid"),
    *("cmac", "ecb", "ecdh_generic", "hci_vhci"),
)
# The emulated dongle can answer a feature request only from Linux 6.12 on.
KERNEL_PACKAGES = ("linux-image-6.12-amd64", "linux-image-amd64")
SEARCH_PATH = "/usr/sbin:/usr/bin"


class CannotBoot(Exception):
    pass


def prepare(bluetooth=False):
    """Install what is missing, and return the folder with the kernel, its modules and BlueZ."""
    if platform.machine() != "x86_64" or not Path("/etc/debian_version").exists():
        raise CannotBoot("the virtual machine needs Debian on x86-64")
    kernel = platformdirs.user_cache_path("mindgauge-tests") / "kernel-6.12-bluez"
    wanted = (*PACKAGES, *(BLUEZ_NEEDS if bluetooth else ()))
    missing = [package for package in wanted if not _is_installed(package)]
    is_root = os.geteuid() == 0
    if missing and not is_root:
        raise CannotBoot(f"the virtual machine needs: sudo apt-get install {' '.join(missing)}")
    if is_root and (missing or not kernel.exists()):
        _run("apt-get", "update")
    if missing:
        _run("apt-get", "install", "--yes", "--no-install-recommends", *missing)
    if not kernel.exists():
        _fetch_kernel(kernel)
    return kernel


def boot(kernel, script, folder, timeout_s):
    """Run the script as root in the folder, which is all that it can write. Returns its output."""
    shares = {Path(p) for p in ("/usr", "/etc", sys.base_prefix, sys.prefix, PROJECT)}
    shares = [p for p in sorted(shares) if not shares.intersection(p.parents)] + [folder]
    modules = sorted(kernel.glob("*.ko*"))
    init = [
        "#!/busybox sh",
        "/busybox mkdir -p /proc /sys /dev /run /tmp",
        "for name in bin sbin lib lib64; do /busybox ln -s usr/$name /$name; done",
        "/busybox mount -t proc none /proc",
        "/busybox mount -t sysfs none /sys",
        "/busybox mount -t devtmpfs none /dev",
        *(f"/busybox insmod /{module.name}" for module in modules),
        "/busybox mount -t configfs none /sys/kernel/config",
    ]
    # The guest's clock counts its instructions, so a busy host slows the reader and the dongle
    # alike, and cannot make a queue overflow.
    command = ["qemu-system-x86_64", "-icount", "shift=0", "-cpu", "Nehalem", "-m", "1G"]
    for number, path in enumerate(shares):
        access, cache = ("", "mmap") if path == folder else (",readonly=on", "loose")
        place = str(path).replace(",", ",,")
        options = f"mount_tag=share{number},security_model=none,multidevs=remap{access}"
        command += ["-virtfs", f"local,path={place},{options}"]
        target = shlex.quote(str(path))
        mount = f"mount -t 9p -o trans=virtio,msize=262144,cache={cache} share{number}"
        init += [f"/busybox mkdir -p {target}", f"/busybox {mount} {target}"]
    init += [
        f"cd {shlex.quote(str(folder))}",
        f"PATH={SEARCH_PATH} HOME=/tmp {shlex.join([sys.executable, str(script)])}",
        "/busybox sync",
        "/busybox poweroff -f",
    ]
    programs = [Path(_find("busybox")), kernel / "bluetoothd"]
    files = {path.name: path.read_bytes() for path in [*modules, *programs]}
    (folder / "initrd").write_bytes(_cpio(files | {"init": "\n".join(init).encode()}))
    command += ["-kernel", kernel / "vmlinuz", "-initrd", folder / "initrd"]
    command += ["-append", "console=ttyS0 loglevel=3 panic=-1 mitigations=off"]
    command += ["-nodefaults", "-no-reboot", "-display", "none", "-serial", "stdio"]
    ended = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, timeout=timeout_s
    )
    return (ended.stdout + ended.stderr).decode(errors="replace")


def _fetch_kernel(target):
    """Unpack it, without installing it. The modules are numbered in their order of loading."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as temporary:
        root = Path(temporary)
        names = _run("apt-cache", "pkgnames", "linux-image-").split()
        package = next(name for name in KERNEL_PACKAGES if name in names)
        words = _run("apt-cache", "depends", package).split()
        _run("apt-get", "download", words[words.index("Depends:") + 1], folder=root)
        _run("dpkg-deb", "--extract", next(root.glob("*.deb")), root)
        if not (root / "lib").exists():
            (root / "lib").symlink_to("usr/lib")
        release = next((root / "lib/modules").iterdir()).name
        _run("depmod", "--basedir", root, release)
        plan = _run("modprobe", "-d", root, "-S", release, "--show-depends", "-a", *MODULES)
        steps = [line.split() for line in plan.splitlines()]
        modules = dict.fromkeys(Path(step[1]) for step in steps if step[0] == "insmod")
        kept = root / "kept"
        kept.mkdir()
        for number, module in enumerate(modules):
            content = module.read_bytes()
            content = lzma.decompress(content) if module.suffix == ".xz" else content
            (kept / f"{number:02}-{module.name.removesuffix('.xz')}").write_bytes(content)
        shutil.copy(root / "boot" / f"vmlinuz-{release}", kept / "vmlinuz")
        _fetch_bluez(root / "bluez", kept)
        kept.rename(target)


def _fetch_bluez(scratch, target):
    """Unpack its daemon. Installing it would start Bluetooth on this computer."""
    scratch.mkdir()
    _run("apt-get", "download", "bluez", folder=scratch)
    _run("dpkg-deb", "--extract", next(scratch.glob("*.deb")), scratch)
    shutil.copy(scratch / "usr/libexec/bluetooth/bluetoothd", target)


def _cpio(files):
    """The "newc" archive that the kernel unpacks as its first file system."""
    archive = b""
    for inode, (name, content) in enumerate([*files.items(), ("TRAILER!!!", b"")], 1):
        fields = (
            inode,
            stat.S_IFREG | 0o755,
            0,
            0,
            1,
            0,
            len(content),
            0,
            0,
            0,
            0,
            len(name) + 1,
            0,
        )
        header = "070701" + "".join(f"{field:08x}" for field in fields) + name + "\0"
        for part in (header.encode(), content):
            archive += part + bytes(-len(part) % 4)
    return archive


def _is_installed(package):
    query = ["dpkg-query", "--show", "--showformat=${db:Status-Status}", package]
    return subprocess.run(query, capture_output=True).stdout == b"installed"


def _find(tool):
    return shutil.which(tool, path=SEARCH_PATH)


def _run(tool, *arguments, folder=None):
    environment = os.environ | {"LC_ALL": "C", "DEBIAN_FRONTEND": "noninteractive"}
    ended = subprocess.run(
        [_find(tool), *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )
    if ended.returncode:
        raise CannotBoot(f"{tool} {arguments[0]} failed: {ended.stderr.strip()}")
    return ended.stdout
