# shellcheck shell=bash
# How the other scripts get what packages.txt lists. They run from the root of the checkout.

# missing_packages SECTION... prints those of the sections that are not installed.
missing_packages() {
  local section package
  for section; do
    while read -r package; do
      # A Node.js from elsewhere comes with its own npm, and conflicts with Debian's.
      if [[ $package == @(nodejs|npm) ]] && command -v npm >/dev/null; then continue; fi
      [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || echo "$package"
    done < <(awk -v wanted="[$section]" '/^# \[/ { inside = $2 == wanted } inside && /^[a-z]/' scripts/packages.txt)
  done
}

apt_as_root() {
  local as_root=()
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "$0: there is no sudo; as root, run: apt-get --no-install-recommends ${*@Q}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -y -qq --no-install-recommends "$@"
}

update_package_lists() {
  # Without sudo, what follows says what to ask of root.
  if ((EUID == 0)) || command -v sudo >/dev/null; then apt_as_root update; fi
}

# install_packages SECTION...
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian: make sure that you have what scripts/packages.txt lists." >&2
    return
  fi
  local missing
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  update_package_lists
  apt_as_root install "${missing[@]}"
}

# Debian starts a daemon when it is installed, and again at every boot. The tests start their own,
# so they get only the files, in build-daemons, and the libraries that those need.
unpack_daemons() {
  command -v dpkg-query >/dev/null || return 0
  local package needs program folder=build-daemons
  for package in $(missing_packages daemons); do
    if [[ -x $folder/bin/$package ]]; then continue; fi
    echo "Unpacking $package in $folder" >&2
    update_package_lists
    rm -rf "${folder:?}/$package"
    mkdir -p "$folder/$package" "$folder/bin"
    (cd "$folder/$package" && apt-get -qq -o APT::Sandbox::User="$(id -un)" download "$package")
    needs=$(dpkg-deb --field "$folder/$package"/*.deb Depends)
    if [[ $(apt-get --simulate --no-install-recommends satisfy "$needs") == *$'\nInst '* ]]; then
      apt_as_root satisfy "$needs"
    fi
    dpkg-deb --extract "$folder/$package"/*.deb "$folder/$package"
    # Redis's is a link to the program in redis-tools, which goes by the name that it is given.
    program=$(find "$PWD/$folder/$package/usr" -path "*bin/$package")
    if [[ -L $program ]]; then program=/usr/bin/$(readlink "$program"); fi
    ln -sf "$program" "$folder/bin/$package"
  done
}
