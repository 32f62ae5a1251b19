# shellcheck shell=bash
# Installs what the tests and linters need, from Debian, PyPI and npm. Sourced from the project's root.

python_tools=${CARGO_TARGET_DIR:-target}/python-tools

# Each program, and the package that has it.
declare -A debian_packages=(
  [curl]=curl [npm]=npm [shellcheck]=shellcheck [openssl]=openssl [java]=default-jre-headless
  [pdftotext]=poppler-utils [qpdf]=qpdf [xmllint]=libxml2-utils [softhsm2-util]=softhsm2 [pkcs11-tool]=opensc
  [ffmpeg]=ffmpeg [espeak-ng]=espeak-ng [soffice]=libreoffice-writer-nogui [tesseract]=tesseract-ocr
  [/usr/sbin/clamd]=clamav-daemon [zbarimg]=zbar-tools [oathtool]=oathtool [age]=age
  [javac]=default-jdk-headless [zip]=zip [unzip]=unzip [make]=make [perl]=perl [pk12util]=libnss3-tools [vips]=libvips-tools [tiffcp]=libtiff-tools
)

postgres_programs() {
  local initdb
  initdb=$(find /usr/lib/postgresql -name initdb 2>/dev/null | sort --version-sort | tail -n 1)
  initdb=${initdb:-$(command -v initdb)}
  [[ -n $initdb ]] && dirname "$initdb"
}

install_debian() {
  local as_root=()
  [[ $EUID -eq 0 ]] || as_root=(sudo)
  if ! command -v apt-get >/dev/null; then
    echo "Install the equivalents of these Debian packages, then run this again: $*" >&2
    exit 1
  fi
  echo "Installing $*"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@" >/dev/null
}

install_tools() {
  local missing=() program
  CHROMIUM=${CHROMIUM:-$(command -v chromium || echo /usr/bin/chromium)}
  export CHROMIUM
  [[ -x $CHROMIUM ]] || missing+=(chromium fonts-noto-core)
  postgres_programs >/dev/null || missing+=(postgresql)
  python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
  for program in "${!debian_packages[@]}"; do
    command -v "$program" >/dev/null || missing+=("${debian_packages[$program]}")
  done
  tesseract --list-langs 2>/dev/null | grep -x vie >/dev/null || missing+=(tesseract-ocr-vie)
  [[ -e /usr/lib/libreoffice/program/libsclo.so ]] || ! command -v apt-get >/dev/null || missing+=(libreoffice-calc-nogui)
  [[ -e /usr/lib/libreoffice/program/libsdlo.so && -e /usr/lib/libreoffice/share/registry/impress.xcd ]] || ! command -v apt-get >/dev/null || missing+=(libreoffice-impress-nogui)
  [[ -e /usr/share/java/jaxb-runtime.jar ]] || missing+=(libjaxb-java)
  compgen -G '/usr/share/java/lucene-core-8.*' >/dev/null || missing+=(liblucene8-java)
  if ((${#missing[@]})); then install_debian "${missing[@]}"; fi

  if ! cmp --silent scripts/requirements.txt "$python_tools/installed" || ! "$python_tools/bin/pip" --version >/dev/null 2>&1; then
    python3 -m venv --clear "$python_tools"
    "$python_tools/bin/pip" install --quiet --disable-pip-version-check --requirement scripts/requirements.txt
    cp scripts/requirements.txt "$python_tools/installed"
  fi
  if ! cmp --silent package-lock.json node_modules/.installed; then
    npm ci --silent --ignore-scripts
    cp package-lock.json node_modules/.installed
  fi
}
