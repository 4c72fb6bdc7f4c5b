# shellcheck shell=bash
# Sourced by the other scripts: installs what is missing, and builds vqe.

cache=${XDG_CACHE_HOME:-$HOME/.cache}/vqe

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

# Whether the version $1 is $2 or later.
is_at_least() { [ -n "$1" ] && printf '%s\n' "$2" "$1" | sort --check=quiet --version-sort; }

# Takes a library's name, its header, its three version macros, and the least version that FLINT takes.
check_library() {
    local found
    found=$(printf '#include <%s>\n%s\n' "$2" "$3" | cc -E -P - | tail -n 1 | tr -s ' ' .)
    is_at_least "$found" "$4" && return
    echo "FLINT needs $1 $4 or later, and this system has $found." >&2
    echo "Install a newer one and name its folders in CPATH, LIBRARY_PATH and LD_LIBRARY_PATH," >&2
    echo "or install a wheel, which needs neither: see docs/install.md." >&2
    return 1
}

# The version of Rust that `cargo` would compile with, if it runs at all.
rust_version() {
    { cargo --version && rustc --version; } 2>/dev/null | cut -d ' ' -f 2 | sort --version-sort | head -n 1 || true
}

install_rust() {
    local home=${CARGO_HOME:-$HOME/.cargo} least found
    least=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    is_at_least "$(rust_version)" "$least" && return
    # A distribution's old cargo may stand before rustup's.
    PATH=$home/bin:$PATH
    found=$(rust_version)
    is_at_least "$found" "$least" && return

    echo "vqe needs Rust $least or later, and found ${found:-none}. Installing it with rustup." >&2
    if has rustup; then
        # The user's default toolchain stays as it is.
        rustup run "$least" cargo --version >/dev/null 2>&1 || rustup toolchain install "$least" --no-self-update >&2 || true
        export RUSTUP_TOOLCHAIN=$least
    else
        curl --proto '=https' -fsS https://sh.rustup.rs |
            RUSTUP_INIT_SKIP_PATH_CHECK=yes sh -s -- -y --no-modify-path >&2 || true
    fi
    hash -r
    is_at_least "$(rust_version)" "$least" && return
    echo "That failed. Install Rust $least or later, from https://rustup.rs or from your distribution" >&2
    echo "(on Debian 12: apt-get install cargo-web), put it first on PATH, and run this again." >&2
    return 1
}

# What any build of vqe needs.
install_compilers() {
    local apt=() dnf=() tool
    has cc || { apt+=(build-essential); dnf+=(gcc); }
    for tool in make autoconf automake m4 curl; do
        has $tool || { apt+=("$tool"); dnf+=("$tool"); }
    done
    has libtoolize || { apt+=(libtool); dnf+=(libtool); }
    install_packages "${apt[@]}" -- "${dnf[@]}"
    install_rust
}

# What a build for this machine needs, and its server.
install_requirements() {
    local apt=() dnf=()
    install_compilers
    has_header gmp.h || { apt+=(libgmp-dev); dnf+=(gmp-devel); }
    has_header mpfr.h || { apt+=(libmpfr-dev); dnf+=(mpfr-devel); }
    has_postgres || { apt+=(postgresql); dnf+=(postgresql-server); }
    install_packages "${apt[@]}" -- "${dnf[@]}"
    check_library GMP gmp.h '__GNU_MP_VERSION __GNU_MP_VERSION_MINOR __GNU_MP_VERSION_PATCHLEVEL' 6.2.1
    check_library MPFR mpfr.h 'MPFR_VERSION_MAJOR MPFR_VERSION_MINOR MPFR_VERSION_PATCHLEVEL' 4.1.0
}

# Keeps the packages of the requirements file $2 in the virtual environment $1, and puts that first on PATH.
use_python_environment() {
    if ! cmp --silent "$2" "$1/installed.txt" || ! "$1/bin/python" -c '' 2>/dev/null; then
        python3 -c 'import ensurepip' 2>/dev/null || install_packages python3 python3-venv -- python3
        echo "Installing the Python packages of $2 into $1" >&2
        "$1/bin/python" -m pip --version >/dev/null 2>&1 || python3 -m venv --clear "$1"
        "$1/bin/python" -m pip install --quiet --requirement "$2" >&2
        cp "$2" "$1/installed.txt"
    fi
    PATH=$1/bin:$PATH
}

install_test_requirements() {
    local apt=() dnf=()
    has openssl || { apt+=(openssl); dnf+=(openssl); }
    has chromedriver || { apt+=(chromium chromium-driver); dnf+=(chromium chromedriver); }
    has pdflatex || { apt+=(texlive-latex-base); dnf+=(texlive-latex texlive-amsmath); }
    has pgbouncer || [ -x /usr/sbin/pgbouncer ] || { apt+=(pgbouncer); dnf+=(pgbouncer); }
    install_packages "${apt[@]}" -- "${dnf[@]}"
    install_requirements
    use_python_environment "$cache/python" tests/requirements.txt
}

vqe=${CARGO_TARGET_DIR:-target}/release/vqe

build() {
    install_requirements
    [ -x "$vqe" ] || echo "The first build compiles FLINT, and takes about 15 minutes on two cores." >&2
    cargo build --release --locked
}
