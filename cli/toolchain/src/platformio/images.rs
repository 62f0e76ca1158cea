//! The images that a project's builds have left, and which of them the user means.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::time::SystemTime;

use anyhow::{Result, bail};
use spore_base::firmware::Build;

use super::config::{self, Config};
use super::program::Pio;
use super::record::Record;
use super::{IMAGE, PROJECT_FILE};

/// The options that move the build folder.
const FOLDER_OPTIONS: [&str; 2] = ["build_dir", "workspace_dir"];

#[derive(Debug, PartialEq)]
pub enum Wanted<T> {
    This(T),
    /// Only the user can say.
    OneOf(Vec<T>),
}

pub struct Images {
    /// One for each environment that has one, by name.
    pub builds: Vec<Build>,
    last: Vec<String>,
    last_began: Option<SystemTime>,
}

impl Images {
    pub fn find(project: &Path) -> Result<Self> {
        let record = Record::load(project);
        let Ok(settings) = fs::read(project.join(PROJECT_FILE)) else {
            return Ok(Self::gather(&project.join(".pio/build"), None, &record));
        };
        let settings = String::from_utf8_lossy(&settings).to_lowercase();
        let mut moving = FOLDER_OPTIONS.iter().chain(&["extra_configs"]);
        match Pio::find() {
            Ok(pio) => {
                let config = Config::ask(&pio, project)?;
                Ok(Self::gather(&config.build_folder, Some(&config.names()), &record))
            }
            Err(missing) if moving.any(|option| settings.contains(option)) => {
                bail!("cannot tell where the builds are: {missing}, or name a file with --image")
            }
            // A project that was built elsewhere can be installed without PlatformIO.
            Err(_) => {
                Ok(Self::gather(&config::build_folder(project, &config::variable)?, None, &record))
            }
        }
    }

    pub(super) fn gather(folder: &Path, environments: Option<&[String]>, record: &Record) -> Self {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let mut builds: BTreeMap<String, Build> = entries
            .filter_map(|it| Build::at(it.file_name().to_str()?, &it.path().join(IMAGE)))
            .map(|build| (build.target.clone(), build))
            .collect();
        // A variable may have sent a build elsewhere. One that is set now says where to look.
        let is_told = FOLDER_OPTIONS.into_iter().any(|option| config::variable(option).is_some());
        for (name, path) in record.images().filter(|_| !is_told) {
            let recorded = Build::at(name, &path);
            let made = recorded.as_ref().map(|build| build.made).or(record.began());
            if builds.get(name).is_none_or(|here| Some(here.made) <= made) {
                builds.remove(name);
                builds.extend(recorded.map(|build| (name.clone(), build)));
            }
        }
        builds.retain(|name, _| environments.is_none_or(|known| known.contains(name)));
        let builds = builds.into_values().collect();
        Self { builds, last: record.last.clone(), last_began: record.began() }
    }

    /// When PlatformIO last built anything here, or was asked to.
    pub fn latest(&self) -> Option<SystemTime> {
        self.builds.iter().map(|build| build.made).chain(self.last_began).max()
    }

    /// The image that is meant when no environment is named.
    pub fn wanted(&self) -> Result<Wanted<&Build>> {
        let of = |name: &String| self.builds.iter().find(|build| build.target == *name);
        Ok(match (&self.last[..], &self.builds[..]) {
            ([], [only]) => Wanted::This(only),
            ([name], _) if !self.built_since_the_record() => match of(name) {
                Some(build) => Wanted::This(build),
                None => bail!(
                    "the last build was for {name}, and it failed or its image is gone. Run \
                     `spore build target {name}`, or name another environment"
                ),
            },
            (_, all) => Wanted::OneOf(all.iter().collect()),
        })
    }

    /// Whether `pio` or an editor has built another environment since `spore` was last asked to.
    pub(super) fn built_since_the_record(&self) -> bool {
        let mut others = self.builds.iter().filter(|build| !self.last.contains(&build.target));
        self.last_began.is_some_and(|began| others.any(|build| build.made > began))
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// `images` are folders, each with how many seconds after the record its image was made.
    fn wanted(asked: &[&str], images: &[(&str, i64)]) -> String {
        let project = tempfile::tempdir().unwrap();
        let root = project.path();
        let mut record = Record::load(root);
        record.begin(asked.iter().map(|folder| {
            (folder.rsplit('/').next().unwrap().to_owned(), root.join(folder).join(IMAGE))
        }));
        for (folder, after) in images {
            fs::create_dir_all(root.join(folder)).unwrap();
            let made = SystemTime::now() - Duration::from_secs(1000)
                + Duration::from_secs((1000 + after).cast_unsigned());
            fs::File::create(root.join(folder).join(IMAGE)).unwrap().set_modified(made).unwrap();
        }
        let show = |build: &Build| {
            build.path.parent().unwrap().strip_prefix(root).unwrap().display().to_string()
        };
        match Images::gather(&root.join("b"), None, &record).wanted() {
            Ok(Wanted::This(build)) => show(build),
            Ok(Wanted::OneOf(builds)) => {
                format!("{}?", builds.into_iter().map(show).collect::<Vec<_>>().join(" or "))
            }
            Err(_) => "refused".to_owned(),
        }
    }

    #[test]
    fn it_is_what_was_last_asked_for_or_a_question() {
        assert_eq!(wanted(&["b/lamp"], &[("b/lamp", -90), ("b/pump", -60)]), "b/lamp");
        assert_eq!(wanted(&["b/lamp"], &[("b/pump", -60)]), "refused");
        assert_eq!(wanted(&["b/lamp"], &[("b/lamp", 30), ("b/pump", 60)]), "b/lamp or b/pump?");
        assert_eq!(wanted(&["b/lamp"], &[("b/pump", 60)]), "b/pump?");
        assert_eq!(wanted(&["b/lamp", "b/pump"], &[("b/pump", 60)]), "b/pump?");
    }

    #[test]
    fn without_a_record_only_a_sole_image_is_taken() {
        assert_eq!(wanted(&[], &[("b/pump", -60)]), "b/pump");
        assert_eq!(wanted(&[], &[("b/lamp", -90), ("b/pump", -60)]), "b/lamp or b/pump?");
    }

    #[test]
    fn a_build_that_went_elsewhere_counts_until_there_is_a_newer_one() {
        assert_eq!(wanted(&["out/lamp"], &[("out/lamp", 30), ("b/lamp", -60)]), "out/lamp");
        assert_eq!(wanted(&["out/lamp"], &[("b/lamp", -60)]), "refused");
        assert_eq!(wanted(&["out/lamp"], &[("out/lamp", 30), ("b/lamp", 60)]), "b/lamp");
    }
}
