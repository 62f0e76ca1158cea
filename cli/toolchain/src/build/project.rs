//! What Cargo knows about an app.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use crate::tools::{Tools, run};

pub(super) struct Project {
    pub manifest: PathBuf,
    pub name: String,
    pub version: String,
    pub binary: String,
    /// `extra-stack` under `[package.metadata.spore]`.
    pub extra_stack: u32,
    /// Cargo's `target` folder, which a workspace shares.
    pub cache: PathBuf,
}

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
    target_directory: PathBuf,
}

#[derive(Deserialize)]
struct Package {
    name: String,
    version: String,
    manifest_path: PathBuf,
    targets: Vec<CargoTarget>,
    dependencies: Vec<Dependency>,
    metadata: serde_json::Value,
}

#[derive(Deserialize)]
struct CargoTarget {
    name: String,
    kind: Vec<String>,
}

#[derive(Deserialize)]
struct Dependency {
    name: String,
}

impl Package {
    fn binaries(&self) -> Vec<&str> {
        let binaries = self.targets.iter().filter(|target| target.kind == ["bin"]);
        binaries.map(|target| target.name.as_str()).collect()
    }

    fn is_app(&self) -> bool {
        !self.binaries().is_empty() && self.dependencies.iter().any(|d| d.name == "spore-app")
    }
}

impl Project {
    /// The manifest of the package that `folder` lies in.
    pub fn locate(folder: &Path) -> Result<PathBuf> {
        let folder = folder
            .canonicalize()
            .with_context(|| format!("cannot open the app's folder {}", folder.display()))?;
        let mut manifests = folder.ancestors().map(|folder| folder.join("Cargo.toml"));
        manifests.find(|manifest| manifest.is_file()).with_context(|| {
            format!(
                "there is no app in {}: it has no Cargo.toml or platformio.ini. Name an app's \
                 folder with --app, or start one with `spore new NAME`",
                folder.display()
            )
        })
    }

    pub fn read(manifest: &Path, tools: &Tools) -> Result<Self> {
        let json =
            run(tools.cargo("metadata", manifest).args(["--no-deps", "--format-version=1"]))?;
        let Metadata { packages, target_directory } =
            serde_json::from_str(&json).context("cannot understand `cargo metadata`")?;
        let apps: Vec<Package> = packages.into_iter().filter(Package::is_app).collect();
        let is_wanted =
            |app: &&Package| app.manifest_path.canonicalize().is_ok_and(|p| p == manifest);
        let Some(app) = apps.iter().find(is_wanted) else {
            let folders = apps.iter().filter_map(|app| app.manifest_path.parent());
            let choices: String = folders.map(|f| format!("\n  --app {}", f.display())).collect();
            let advice = match choices.is_empty() {
                true => "Start one with `spore new NAME`".to_owned(),
                false => format!("Choose one of this workspace:{choices}"),
            };
            bail!(
                "{} is not an app: a program that depends on spore-app. {advice}",
                manifest.display()
            );
        };
        let binaries = app.binaries();
        let binary = if binaries.len() == 1 { binaries[0] } else { &app.name };
        ensure!(
            binaries.contains(&binary),
            "{0} has several programs. Name the one that is the firmware {0}",
            app.name
        );
        let extra_stack = match &app.metadata["spore"]["extra-stack"] {
            serde_json::Value::Null => 0,
            value => u16::deserialize(value).ok().with_context(|| {
                format!(
                    "extra-stack in {} must be 0 to 65535 bytes, not {value}",
                    manifest.display()
                )
            })?,
        };
        Ok(Self {
            manifest: manifest.to_owned(),
            name: app.name.clone(),
            version: app.version.clone(),
            binary: binary.to_owned(),
            extra_stack: extra_stack.into(),
            cache: target_directory,
        })
    }
}
