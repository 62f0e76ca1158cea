//! Where builds leave their results.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Result, bail};

struct Build {
    target: String,
    path: PathBuf,
    made: SystemTime,
}

/// The newest bundle or PlatformIO image of the project that `dir` lies in, for `target` if given.
pub fn last_build(
    dir: &Path,
    target: Option<&str>,
    is_usable: fn(&str) -> bool,
) -> Result<PathBuf> {
    let mut builds = project_builds(dir);
    builds.retain(|build| is_usable(&build.target));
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

/// Stops at the nearest project, since a build further up would be another app's.
fn project_builds(dir: &Path) -> Vec<Build> {
    for folder in dir.ancestors() {
        let builds: Vec<Build> = bundles(folder).chain(platformio_images(folder)).collect();
        let is_project = ["Cargo.toml", "platformio.ini"].iter().any(|f| folder.join(f).exists());
        if is_project || !builds.is_empty() {
            return builds;
        }
    }
    Vec::new()
}

fn bundles(project: &Path) -> impl Iterator<Item = Build> {
    entries(project.join("target/spore"))
        .filter(|path| path.extension().is_some_and(|extension| extension == "spore"))
        .filter_map(|path| build(path.file_stem()?.to_str()?, &path))
}

fn platformio_images(project: &Path) -> impl Iterator<Item = Build> {
    entries(project.join(".pio/build"))
        .filter_map(|folder| build(folder.file_name()?.to_str()?, &folder.join("firmware.bin")))
}

fn entries(folder: PathBuf) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

fn build(target: &str, path: &Path) -> Option<Build> {
    let made = path.metadata().and_then(|metadata| metadata.modified()).ok()?;
    Some(Build { target: target.to_owned(), path: path.to_owned(), made })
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
        let image = create(root, ".pio/build/d1_mini/firmware.bin", 30);
        create(root, "target/spore/esp01_1m.elf", 0);

        assert_eq!(last_build(&root.join("src"), None, |_| true).unwrap(), image);
        assert_eq!(last_build(root, Some("esp01_1m"), |_| true).unwrap(), bundle);
        let error = last_build(root, Some("nodemcu"), |_| true).unwrap_err().to_string();
        assert!(error.contains("only for d1_mini, esp01_1m"), "{error}");
        assert_eq!(last_build(root, None, |target| target != "d1_mini").unwrap(), bundle);
        let error = last_build(root, bundle.to_str(), |_| true).unwrap_err().to_string();
        assert!(error.contains("is a file"), "{error}");
    }

    #[test]
    fn never_takes_the_build_of_an_enclosing_project() {
        let outer = tempfile::tempdir().unwrap();
        create(outer.path(), "target/spore/esp01_1m.spore", 0);
        create(outer.path(), "lamp/Cargo.toml", 0);
        let error = last_build(&outer.path().join("lamp"), None, |_| true).unwrap_err().to_string();
        assert!(error.contains("Run `spore build`"), "{error}");
    }
}
