# shellcheck shell=bash
# Sourced by the other scripts: installs what is missing, and builds vqe.

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

has() { command -v "$1" >/dev/null; }

has_header() { echo "#include <$1>" | cc -E - >/dev/null 2>&1; }

has_postgres() {
    [ -n "${VQE_POSTGRES_BIN:-}" ] || has initdb || compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null
}

# Takes the names in apt, and then after `--` those in dnf.
install_packages() {
    local apt=() manager
    while [ "$1" != -- ]; do apt+=("$1"); shift; done
    shift
    [ ${#apt[@]} -gt 0 ] || return 0
    for manager in apt-get dnf none; do has $manager && break; done
    case $manager in
        apt-get)
            echo "Installing system packages: ${apt[*]}" >&2
            as_root apt-get update -qq
            as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${apt[@]}" >&2 ;;
        dnf)
            echo "Installing system packages: $*" >&2
            as_root dnf install -y "$@" >&2 ;;
        *)
            echo "Install the equivalents of these Debian packages, then run this again: ${apt[*]}" >&2
            return 1 ;;
    esac
}

install_requirements() {
    local apt=() dnf=() tool
    has cc || { apt+=(build-essential); dnf+=(gcc); }
    for tool in make autoconf automake m4 curl openssl; do
        has $tool || { apt+=("$tool"); dnf+=("$tool"); }
    done
    has libtoolize || { apt+=(libtool); dnf+=(libtool); }
    has_header gmp.h || { apt+=(libgmp-dev); dnf+=(gmp-devel); }
    has_header mpfr.h || { apt+=(libmpfr-dev); dnf+=(mpfr-devel); }
    has_postgres || { apt+=(postgresql); dnf+=(postgresql-server); }
    install_packages "${apt[@]}" -- "${dnf[@]}"

    PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
    if ! has cargo; then
        echo "Installing Rust with rustup, into ${CARGO_HOME:-$HOME/.cargo}" >&2
        curl --proto '=https' -fsS https://sh.rustup.rs | sh -s -- -y --no-modify-path >&2
    fi
}

vqe=${CARGO_TARGET_DIR:-target}/release/vqe

build() {
    install_requirements
    [ -x "$vqe" ] || echo "The first build compiles FLINT, and takes about 15 minutes on two cores." >&2
    cargo build --release --locked
}
