# `make deb` fills dist/stage and sets ARCH, VERSION and MAINTAINER. Paths are from the top folder.
name: shaftwatch
arch: ${ARCH}
platform: linux
version: ${VERSION}
version_schema: none
section: science
priority: optional
maintainer: ${MAINTAINER}
homepage: https://github.com/shaftwatch/shaftwatch
license: Apache-2.0
description: |
  torsional vibration, fatigue and bearing loads of a ship's shafting
  A daemon with a live page and alarms for the engine control room, and
  commands for sea trials and jack-up tests. It has no class approval.
depends:
  - systemd | systemd-standalone-sysusers
suggests:
  - mosquitto
umask: 0o022
contents:
  - src: dist/stage/linux-${ARCH}/shaftwatch
    dst: /usr/bin/shaftwatch
    expand: true
    file_info: {mode: 0o755}
  - {src: systemd/shaftwatch.service, dst: /usr/lib/systemd/system/shaftwatch.service}
  - {src: systemd/shaftwatch.sysusers, dst: /usr/lib/sysusers.d/shaftwatch.conf}
  - {dst: /etc/shaftwatch, type: dir}
  # data_dir defaults to "data" beside the vessel file, so `run` and `export` find the same store.
  - {src: /var/lib/shaftwatch, dst: /etc/shaftwatch/data, type: symlink}
  - src: deploy/deb/secrets.env
    dst: /etc/shaftwatch/secrets.env
    type: config|noreplace
    file_info: {mode: 0o600}
  - {src: dist/stage/shaftwatch.bash, dst: /usr/share/bash-completion/completions/shaftwatch}
  - {src: dist/stage/shaftwatch.zsh, dst: /usr/share/zsh/vendor-completions/_shaftwatch}
  - {src: dist/stage/shaftwatch.fish, dst: /usr/share/fish/vendor_completions.d/shaftwatch.fish}
  - {src: deploy/mosquitto, dst: /usr/share/shaftwatch/mosquitto, type: tree}
  - {src: deploy/grafana, dst: /usr/share/shaftwatch/grafana, type: tree}
  - {src: dist/stage/doc, dst: /usr/share/doc/shaftwatch, type: tree}
scripts:
  preinstall: deploy/deb/preinst
  postinstall: deploy/deb/postinst
  preremove: deploy/deb/prerm
  postremove: deploy/deb/postrm
