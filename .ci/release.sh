# Sourced by the scripts that need the released source. Unpacks it from git's history.

readonly release_commit=8c1e92dfcdb46cb86d1b35f0cdbdc47717b897ac
readonly root=$PWD
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
readonly target release_work=$target/released
readonly release_source=$release_work/$release_commit

if [[ ! -d $release_source ]]; then
  if ! git cat-file -e "$release_commit^{commit}" 2>/dev/null; then
    echo "This checkout lacks the released commit ${release_commit:0:7}, so nothing can be compared" \
      "with it. In a shallow clone, run 'git fetch --unshallow'; otherwise clone the repository." >&2
    exit 1
  fi
  mkdir -p "$release_source.partial"
  git archive "$release_commit" | tar -C "$release_source.partial" --no-same-owner -x
  mv "$release_source.partial" "$release_source"
fi

# Runs a command, such as Cargo, in the released source. Its dependencies are compiled once for both
# versions. The two versions' own crates have the same names, so they are kept apart: a workspace
# wrapper gives the release's other file names, and its results go to a target folder of their own.
in_release() (
  cd "$release_source"
  CARGO_BUILD_BUILD_DIR=$target CARGO_TARGET_DIR=$release_work/target \
    RUSTC_WORKSPACE_WRAPPER=/usr/bin/env "$@"
)
