#!/usr/bin/env bash
# Installs the Debian packages that the named groups need and this machine lacks.
# Usage: tools/setup.sh [sites] [test] [race] [lint] [gettext] [npm] [python] [arm64]
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

missing=()

# need PACKAGE COMMAND... notes PACKAGE as missing when COMMAND fails.
need() {
	local package=$1
	shift
	"$@" >/dev/null 2>&1 || missing+=("$package")
}

has_fpm() { command -v php-fpm || compgen -G '/usr/sbin/php-fpm*'; }
has_extension() { grep -qix "$1" <<<"$php_extensions"; }

# apt resolves in this order. With WordPress or PHP named before their servers, it pulls in Apache.
check_sites() {
	need mariadb-server command -v mariadbd
	need nginx command -v nginx
	need php-fpm has_fpm
	need php-cli command -v php
	need php command -v php
	need php-mysql has_extension mysqli
	for extension in gd curl xml mbstring zip; do
		need "php-$extension" has_extension "$extension"
	done
	if [ -z "${WP_CORE:-}" ]; then
		need wordpress test -f /usr/share/wordpress/wp-settings.php
		need wordpress-theme-twentytwentythree test -d /usr/share/wordpress/wp-content/themes/twentytwentythree
	fi
}

# The browser, a mail server, and what hosts put around WordPress: a firewall and an object cache.
check_test() {
	need chromium command -v chromium
	need apache2 command -v apache2
	need libapache2-mod-security2 test -f /usr/lib/apache2/modules/mod_security2.so
	need modsecurity-crs test -d /usr/share/modsecurity-crs/rules
	need redis-server command -v redis-server
	need python3-aiosmtpd /usr/bin/python3 -c 'import aiosmtpd'
	need php-redis has_extension redis
	# For the real SQLite plugin.
	[ -z "${WP_PLUGINS:-}" ] || need php-sqlite3 has_extension pdo_sqlite
	# To check the Debian package's unit.
	need systemd command -v systemd-analyze
}

check() {
	missing=()
	php_extensions=$(php -m 2>/dev/null || true)
	for group in "$@"; do
		case $group in
		sites) check_sites ;;
		test) check_test ;;
		race)
			need gcc command -v gcc
			need libc6-dev gcc -E -include stdlib.h -x c /dev/null
			;;
		lint)
			need php-codesniffer command -v phpcs
			need npm command -v npm
			;;
		gettext) need gettext command -v xgettext ;;
		npm) need npm command -v npm ;;
		python) need python3-venv python3 -c 'import ensurepip' ;;
		arm64) [[ $(uname -m) =~ ^(aarch64|arm64)$ ]] || need qemu-user command -v qemu-aarch64 ;;
		*)
			echo "setup: unknown group $group" >&2
			exit 2
			;;
		esac
	done
}

check "$@"
[ ${#missing[@]} -eq 0 ] && exit 0

if ! command -v apt-get >/dev/null; then
	echo "Install these, or your system's equivalents, and run this again: ${missing[*]}" >&2
	echo "For WordPress, unpack a release (6.1 or later) and set WP_CORE to its folder." >&2
	exit 1
fi

as_root=()
if [ "$(id -u)" -ne 0 ]; then
	if ! command -v sudo >/dev/null; then
		echo "Run this as root, then try again: apt-get install --no-install-recommends ${missing[*]}" >&2
		exit 1
	fi
	as_root=(sudo)
fi

# Under `make -j` several of us may get here, and apt allows one at a time.
exec 9<"$0"
flock 9
check "$@"
[ ${#missing[@]} -eq 0 ] && exit 0

echo "Installing missing Debian packages: ${missing[*]}"

# Debian starts a server as soon as it is installed, unless this policy file forbids it.
policy=/usr/sbin/policy-rc.d
if [ ! -e "$policy" ]; then
	trap '"${as_root[@]}" rm -f "$policy"' EXIT
	printf '#!/bin/sh\nexit 101\n' | "${as_root[@]}" tee "$policy" >/dev/null
	"${as_root[@]}" chmod +x "$policy"
fi

"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
	-o DPkg::Lock::Timeout=300 "${missing[@]}" >/dev/null

if [ -d /run/systemd/system ]; then
	echo "No service was started. Postferry runs private copies of the servers that it needs;"
	echo "use 'systemctl disable' on any of them that should not start at the next boot."
fi
