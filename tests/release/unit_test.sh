#!/usr/bin/env bash
# Follows docs/service.md under a real systemd. scripts/release runs it in a container of its own,
# where the package is installed.
set -euxo pipefail
[[ $(systemd-detect-virt --container) == systemd-nspawn ]]
cd /root
exec >unit_test.log 2>&1

# renew NAME makes a certificate and tokens that only root can read, as certbot would.
renew() {
  (
    umask 077
    openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj "/CN=$1" \
      -addext subjectAltName=IP:127.0.0.1 -keyout "$1.key" -out "$1.pem"
    openssl rand -hex 32 >"$1.token"
  )
  ln -sf "/root/$1.pem" /etc/sightline/chain.pem
  ln -sf "/root/$1.key" /etc/sightline/key.pem
  ln -sf "/root/$1.token" /etc/sightline/admin.token
}

# await_edit NAME BUILDING succeeds once the server takes that certificate and token.
await_edit() {
  for _ in {1..100}; do
    sightline edit 127.0.0.1:7450 remove "$2" --tls-ca "$1.pem" --token-file "$1.token" && return
    sleep 0.2
  done
  journalctl --no-pager -u sightline-server
  return 1
}

mkdir -p /etc/sightline /var/lib/sightline
printf 'id,height,wkt\n' >town.csv
for i in 1 2 3 4; do echo "house$i,9,\"POLYGON (($i""00 0, $i""20 0, $i""20 20, $i""00 0))\"" >>town.csv; done
sightline import town.csv --crs local -o /var/lib/sightline/scene.city
cat >/etc/default/sightline-server <<'END'
SIGHTLINE_FLAGS="--http 127.0.0.1:443 --tls-cert /run/sightline/chain.pem --tls-key /run/sightline/key.pem --admin-token-file /run/sightline/admin.token"
END
renew first
systemctl enable --now sightline-server
await_edit first house1
process=$(systemctl show --property MainPID --value sightline-server)
(($(stat -c %u "/proc/$process") != 0))

renew second
sightline import town.csv --crs local -o /var/lib/sightline/scene.city
systemctl reload sightline-server
await_edit second house2
printf 'GET / HTTP/1.0\r\n\r\n' |
  openssl s_client -quiet -connect 127.0.0.1:443 -CAfile second.pem -verify_return_error >page || true
grep -q '200 OK' page
[[ $(sightline info /var/lib/sightline/scene.city --objects | grep -c house) == 2 ]]
[[ $(systemctl show --property MainPID --value sightline-server) == "$process" ]]
touch unit_test.passed
