//! The `herbrand` binary.

fn main() {
    herbrand::run_command_line()
}
