#!/usr/bin/env bash
# Makes a small Debian with systemd, sudo and an NFS server: `kernel` and `system.img` in the folder $1. Needs root.
# Neither Node nor Stowline is in it, so it serves every build: they come on a second disk.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
output=$1
work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT
chmod 755 "$work"
cd "$work"

# The packages are only unpacked: their own scripts take a minute, and the little that is needed of them follows.
packages=(
  acl base-files base-passwd bash coreutils dash dbus dbus-user-session diffutils findutils grep kmod libc-bin
  libpam-systemd libstdc++6 login mount nfs-kernel-server passwd procps sed sudo systemd-sysv util-linux
)
apt-cache show linux-image-cloud-amd64 &>/dev/null || apt-get update -qq
# shellcheck disable=SC2016
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Codename: bookworm' | sed -n 1p)
mmdebstrap --quiet --variant=extract --skip=check/qemu --include="${packages[*]}" bookworm system "$mirror"
rm -rf system/usr/share/{doc,info,locale,man} system/usr/lib/python3*
for file in passwd group; do cp system/usr/share/base-passwd/$file.master system/etc/$file; done
for part in account auth password session session-noninteractive; do
  echo "${part%-*} required pam_permit.so" >system/etc/pam.d/common-$part
done
mkdir -p system/var/lib/nfs
touch system/etc/machine-id system/var/lib/nfs/{etab,rmtab} system/{etc,var}/.updated
chroot system ldconfig
systemd-sysusers --root="$PWD/system" 2>/dev/null

# The cloud kernel finds an NVMe disk by itself, and so needs no initrd.
apt-get -qq -o APT::Sandbox::User=root download \
  "$(apt-cache depends linux-image-cloud-amd64 | sed -n 's/ *Depends: //p')"
dpkg --extract linux-image-*.deb linux
mv linux/lib/modules system/lib/
chroot system depmod "$(ls system/lib/modules)"

units=system/etc/systemd/system
install -D -m 755 "$here/serve.sh" system/usr/local/sbin/serve
printf '[Service]\nExecStart=/usr/local/sbin/serve\n' >$units/serve.service
# Without udev no mount unit finds its disk. This one must be there before a deployed service starts.
cat >$units/tool.service <<'END'
[Unit]
DefaultDependencies=no
Before=sysinit.target
[Service]
Type=oneshot
RemainAfterExit=yes
ExecStart=/bin/sh -c 'modprobe -a virtio_pci virtio_blk && mount -o ro /dev/vda /opt'
END
mkdir -p $units/multi-user.target.wants system/opt system/srv system/mnt
ln -s ../serve.service ../tool.service $units/multi-user.target.wants/
# Each of these costs a boot about a second. D-Bus starts logind when it is asked for.
rm system/lib/systemd/system/multi-user.target.wants/systemd-logind.service
for unit in getty.target {dev-{hugepages,mqueue},sys-kernel-{config,debug,tracing},sys-fs-fuse-connections}.mount \
  {serial-getty@,modprobe@,ldconfig,kmod-static-nodes}.service \
  systemd-{binfmt,journal-{catalog-update,flush},modules-load,random-seed,sysctl,sysusers,tmpfiles-setup-dev}.service \
  systemd-{pstore,update-utmp,update-utmp-runlevel}.service; do
  ln -s /dev/null "$units/$unit"
done
echo guest >system/etc/hostname
echo '127.0.0.1 localhost guest' >system/etc/hosts
ln -s /opt/node system/usr/bin/node
ln -s /opt/dist/deploy.js system/usr/bin/deploy

mkdir -p "$output"
cp linux/boot/vmlinuz-* "$output/kernel"
mke2fs -q -t ext4 -d system "$output/system.tmp" 1G
mv "$output/system.tmp" "$output/system.img"
