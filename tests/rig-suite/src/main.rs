use std::process::ExitCode;

#[cfg(target_os = "linux")]
fn main() -> ExitCode {
    spore_rig_suite::main()
}

#[cfg(not(target_os = "linux"))]
fn main() -> ExitCode {
    eprintln!("the suite needs Linux, for its network namespaces and tap devices");
    ExitCode::from(2)
}
