# What scripts/test-portable-wheel runs inside the minimal Debian.
set -euo pipefail
cd /trial
mount -t devpts devpts /dev/pts  # One test opens a terminal.
export PIP_NO_INDEX=1 PIP_FIND_LINKS=/trial/wheels PIP_QUIET=1 PIP_ROOT_USER_ACTION=ignore

fail() { echo "FAILED: $*" >&2 && exit 1; }
examples() { sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`\`\`/!p}" "$2" | grep . || fail "$2 has no $1"; }

echo "== It installs with no compiler, and runs the README's example and a Pyomo model"
! command -v cc c++ gcc g++ || fail "this Debian has a compiler"
python3 -m venv venv
PATH=/trial/venv/bin:$PATH
pip install lqp pyomo
examples sh README.md | bash -euo pipefail
examples python README.md | python
examples python docs/modelling.md | python
examples python docs/installing.md | python

echo "== It loads nothing but its own libraries and those that manylinux promises"
package=$(echo /trial/venv/lib/python3*/site-packages/lqp)
loaded=$(ldd "$package/_lib/lqp-program" "$package"/_native*.so; ldd "$package/_lib/liblqp-path.so")
! grep '=>' <<<"$loaded" | grep -Ev '=> /trial/venv/|lib(c|m|z|gcc_s|stdc\+\+)\.so' ||
  fail "it needs the libraries above"
for library in openblas amplsolver; do
  grep -q "lqp.libs/lib$library" <<<"$loaded" || fail "it does not load its own $library"
done
if ld.so --help | grep -q 'x86-64-v3 (supported'; then
  ! grep 'liblqp-' <<<"$loaded" | grep -v /x86-64-v3/ || fail "it leaves AVX2 unused"
fi

(($(stat -c %s "$package/_lib/liblqp-path.so") * 2 < $(stat -c %s "$package/_lib/liblqp-solver.so"))) ||
  fail "liblqp-path.so holds a solver of its own"

echo "== The command finds its package wherever pip puts it"
pip install --no-deps --target target lqp
target/bin/lqp --version
ln -s /trial/venv/bin/lqp link
./link --version
system_pip() { pip --python /usr/bin/python3 "$@" --break-system-packages; }
system_pip install --no-deps --user lqp
.local/bin/lqp --version
system_pip install --no-deps --ignore-installed lqp
/usr/local/bin/lqp --version
rm -r /usr/local/bin/lqp /usr/local/lib/python3*/dist-packages/lqp*
cp venv/bin/lqp copy
[[ $(./copy --version 2>&1) == *"is not installed beside"* ]] || fail "a stray copy does not explain"

pip install pytest scipy h5py hdf5storage scikit-fem
export LQP_PROGRAM=/trial/venv/bin/lqp LQP_DATA_DIR=/trial/data PYTHONPATH=/trial/tests/cli
for tunables in "" glibc.cpu.hwcaps=-AVX2; do
  echo "== The tests pass with GLIBC_TUNABLES=$tunables"
  GLIBC_TUNABLES=$tunables pytest -q -p no:cacheprovider tests/python tests/cli
done

for processor in qemu64 Nehalem SandyBridge; do
  echo "== It runs on $processor, which has no AVX2"
  emulated=(/trial/qemu-x86_64-static -cpu "$processor,check=off")
  # The emulator does not follow one program into the next, so each is started by itself.
  "${emulated[@]}" venv/bin/lqp --version
  "${emulated[@]}" "$package/_lib/lqp-program" solve --problem harker-pang --size 100 --method newton
  "${emulated[@]}" venv/bin/python tests/wheel/back_ends.py
done
echo "== The wheel works"
