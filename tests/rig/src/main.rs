fn main() -> std::process::ExitCode {
    spore_rig::run(std::env::args_os().skip(1))
}
