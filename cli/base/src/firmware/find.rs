//! Where builds leave their results.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Result, bail};

/// A bundle, or the image of a PlatformIO environment.
#[derive(Debug)]
pub struct Build {
    /// The board or environment.
    pub target: String,
    pub path: PathBuf,
    pub made: SystemTime,
}

impl Build {
    /// `None` if there is no such file.
    pub fn at(target: &str, path: &Path) -> Option<Self> {
        let made = path.metadata().and_then(|metadata| metadata.modified()).ok()?;
        Some(Self { target: target.to_owned(), path: path.to_owned(), made })
    }
}

/// The newest bundle of the project that `dir` lies in, for `target` if given.
pub fn last_bundle(
    dir: &Path,
    target: Option<&str>,
    is_usable: fn(&str) -> bool,
) -> Result<PathBuf> {
    newest(&bundles(nearest_project(dir), is_usable), dir, target)
}

/// The newest of `builds`, for `target` if given. `dir` is where the user is.
pub fn newest(builds: &[Build], dir: &Path, target: Option<&str>) -> Result<PathBuf> {
    let wanted = builds.iter().filter(|build| target.is_none_or(|name| name == build.target));
    if let Some(newest) = wanted.max_by_key(|build| build.made) {
        return Ok(newest.path.clone());
    }
    let mut built: Vec<&str> = builds.iter().map(|build| build.target.as_str()).collect();
    built.sort_unstable();
    match target {
        Some(name) if dir.join(name).is_file() => {
            bail!("{name} is a file, and no target; give it as --image {name}")
        }
        Some(name) if !built.is_empty() => bail!(
            "there is no build for {name}, only for {}. Check the name, run \
             `spore build target {name}`, or name a file with --image",
            built.join(", ")
        ),
        _ => bail!(
            "there is no build in {}. Run `spore build`, or name a file with --image",
            dir.display()
        ),
    }
}

/// The project that `dir` lies in, or else `dir`. A build further up would be another app's.
pub fn nearest_project(dir: &Path) -> &Path {
    let marks = ["Cargo.toml", "platformio.ini", "target/spore", ".pio/build"];
    let is_project = |folder: &&Path| marks.iter().any(|mark| folder.join(mark).exists());
    dir.ancestors().find(is_project).unwrap_or(dir)
}

/// The project's bundles for the boards that `is_usable` accepts.
pub fn bundles(project: &Path, is_usable: fn(&str) -> bool) -> Vec<Build> {
    let entries = fs::read_dir(project.join("target/spore")).into_iter().flatten().flatten();
    entries
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "spore"))
        .filter_map(|path| Build::at(path.file_stem()?.to_str()?, &path))
        .filter(|bundle| is_usable(&bundle.target))
        .collect()
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn create(root: &Path, name: &str, age_s: u64) -> PathBuf {
        let path = root.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        let made = SystemTime::now() - Duration::from_secs(age_s);
        fs::File::create(&path).unwrap().set_modified(made).unwrap();
        path
    }

    #[test]
    fn takes_the_newest_build_or_the_named_target() {
        let project = tempfile::tempdir().unwrap();
        let root = project.path();
        let bundle = create(root, "target/spore/esp01_1m.spore", 60);
        let newer = create(root, "target/spore/d1_mini.spore", 30);
        create(root, "target/spore/esp01_1m.elf", 0);

        assert_eq!(last_bundle(&root.join("src"), None, |_| true).unwrap(), newer);
        assert_eq!(last_bundle(root, Some("esp01_1m"), |_| true).unwrap(), bundle);
        let error = last_bundle(root, Some("nodemcu"), |_| true).unwrap_err().to_string();
        assert!(error.contains("only for d1_mini, esp01_1m"), "{error}");
        assert_eq!(last_bundle(root, None, |target| target != "d1_mini").unwrap(), bundle);
        let error = last_bundle(root, bundle.to_str(), |_| true).unwrap_err().to_string();
        assert!(error.contains("is a file"), "{error}");
    }

    #[test]
    fn never_takes_the_build_of_an_enclosing_project() {
        let outer = tempfile::tempdir().unwrap();
        create(outer.path(), "target/spore/esp01_1m.spore", 0);
        create(outer.path(), "lamp/Cargo.toml", 0);
        let error =
            last_bundle(&outer.path().join("lamp"), None, |_| true).unwrap_err().to_string();
        assert!(error.contains("Run `spore build`"), "{error}");
    }
}
