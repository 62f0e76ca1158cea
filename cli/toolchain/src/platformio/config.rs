//! A project's settings, as PlatformIO works them out. Only it knows all that `platformio.ini`
//! can inherit, include and interpolate.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::PROJECT_FILE;
use super::program::Pio;

type Options = Vec<(String, Value)>;

pub(super) struct Config {
    /// Holds a folder for each environment.
    pub build_folder: PathBuf,
    environments: Vec<(String, Options)>,
    default_envs: Vec<String>,
}

pub(super) struct Upload {
    pub port: Option<String>,
    /// The project has its own way to reach the board, which may need no serial port.
    pub is_custom: bool,
}

impl Config {
    pub(super) fn ask(pio: &Pio, project: &Path) -> Result<Self> {
        Self::parse(&pio.config(project)?, project, &variable)
    }

    fn parse(
        json: &str,
        project: &Path,
        variable: &dyn Fn(&str) -> Option<String>,
    ) -> Result<Self> {
        let sections: Vec<(String, Options)> =
            json.lines().rev().find_map(|line| serde_json::from_str(line).ok()).context(
                "cannot understand `pio project config --json-output`. Run `pio upgrade`",
            )?;
        // PlatformIO applies the variables to this section, but prints it only if the file has it.
        let general = sections.iter().find(|(name, _)| name == "platformio");
        let general = general.map_or(&[][..], |(_, options)| options);
        let setting = |name: &str| text(general, name).or_else(|| variable(name));
        let default_envs = setting("default_envs").or_else(|| setting("env_default"));
        let default_envs = default_envs.unwrap_or_default();
        let default_envs = default_envs.split([',', '\n']).map(str::trim);
        let build_folder = build_folder(project, &setting)?;
        let environments: Vec<_> = sections
            .iter()
            .filter_map(|(name, options)| {
                Some((name.strip_prefix("env:")?.to_owned(), options.clone()))
            })
            .collect();
        ensure!(
            !environments.is_empty(),
            "{} has no environment; add a section such as [env:d1_mini]",
            project.join(PROJECT_FILE).display()
        );
        let default_envs = default_envs.filter(|it| !it.is_empty()).map(str::to_owned).collect();
        Ok(Self { build_folder, environments, default_envs })
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.environments.iter().map(|(name, _)| name.clone()).collect()
    }

    pub(super) fn defaults(&self) -> Vec<String> {
        if self.default_envs.is_empty() { self.names() } else { self.default_envs.clone() }
    }

    pub(super) fn require(&self, environment: &str) -> Result<()> {
        let names = self.names();
        ensure!(
            names.iter().any(|name| name == environment),
            "{PROJECT_FILE} has no environment {environment}: choose {}",
            names.join(" or ")
        );
        Ok(())
    }

    pub(super) fn upload(&self, environment: &str) -> Upload {
        let found = self.environments.iter().find(|(name, _)| name == environment);
        let option = |name| text(&found?.1, name);
        Upload {
            port: option("upload_port"),
            is_custom: option("upload_command").is_some()
                || option("upload_protocol").is_some_and(|protocol| protocol != "esptool"),
        }
    }
}

/// The variable that overrides an option of the section `[platformio]`.
pub(super) fn variable(option: &str) -> Option<String> {
    let name = format!("PLATFORMIO_{}", option.to_uppercase());
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

pub(super) fn build_folder(
    project: &Path,
    setting: &dyn Fn(&str) -> Option<String>,
) -> Result<PathBuf> {
    let workspace = || setting("workspace_dir").unwrap_or_else(|| ".pio".to_owned());
    let folder = setting("build_dir").unwrap_or_else(|| format!("{}/build", workspace()));
    ensure!(
        !folder.contains("${") && !folder.contains("$PROJECT_HASH"),
        "cannot tell which folder {folder} is. Write it out, or add a section [platformio] to \
         {PROJECT_FILE} so that `pio` works it out"
    );
    Ok(match folder.strip_prefix("~/").zip(std::env::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None => project.join(folder),
    })
}

/// A list comes as lines. An empty value counts as none.
fn text(options: &[(String, Value)], name: &str) -> Option<String> {
    let text = match &options.iter().find(|(option, _)| option == name)?.1 {
        Value::Array(items) => {
            items.iter().filter_map(Value::as_str).collect::<Vec<_>>().join("\n")
        }
        value => value.as_str()?.to_owned(),
    };
    Some(text).filter(|text| !text.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    const BARE: &str =
        r#"[["env", []], ["env:lamp", [["upload_port", "COM3"]]], ["env:pump", []]]"#;

    fn parse(json: &str, variables: &[(&str, &str)]) -> Result<Config> {
        let variable =
            |name: &str| variables.iter().find(|it| it.0 == name).map(|it| it.1.to_owned());
        Config::parse(json, Path::new("/p"), &variable)
    }

    #[test]
    fn variables_count_where_pio_does_not_print_them() {
        let folder = |variables| parse(BARE, variables).unwrap().build_folder;
        assert_eq!(folder(&[]), Path::new("/p/.pio/build"));
        assert_eq!(folder(&[("workspace_dir", "/w")]), Path::new("/w/build"));
        assert_eq!(folder(&[("workspace_dir", "/w"), ("build_dir", "out")]), Path::new("/p/out"));
        assert!(parse(BARE, &[("build_dir", "/b/${PROJECT_HASH}")]).is_err());
        assert_eq!(parse(BARE, &[]).unwrap().defaults(), ["lamp", "pump"]);
        assert_eq!(parse(BARE, &[("default_envs", "pump")]).unwrap().defaults(), ["pump"]);
    }

    #[test]
    fn what_pio_prints_has_the_variables_in_it_already() {
        let json = r#"[["platformio", [["build_dir", "/b/p-1"], ["env_default", ["b"]]]], ["env:a", []], ["env:b", []]]"#;
        let variables = [("build_dir", "/b/${PROJECT_HASH}")];
        let config = parse(&format!("A warning\n{json}\n"), &variables).unwrap();
        assert_eq!(config.build_folder, Path::new("/b/p-1"));
        assert_eq!(config.defaults(), ["b"]);
        assert!(parse("[]", &[]).is_err() && parse("Usage: pio", &[]).is_err());
    }
}
