//! Gives the terminal back after an end that no code of ours sees: a failed allocation, an abort or a kill.
//!
//! A shell waits on a pipe whose other end only this process holds. If the pipe closes without a word, this
//! process is dead, and the shell restores the terminal.

use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;

/// `$1` is the terminal's modes as they were, `$2` as the workstation set them, and `$3` the text to write.
/// Modes that the user's own shell has set meanwhile are left alone. The signals are those that would keep
/// a process in the background from the terminal.
const SCRIPT: &str = r#"
trap '' HUP TTOU
exec 3<&1
read -r word && exec stty "$1" <&3
printf %s "$3"
[ "$(stty -g <&3)" = "$2" ] && stty "$1" <&3
"#;
const LAST_WORDS: &str = "tensorfolio was killed, or ran out of memory.\r\n`tensorfolio --resume` opens the last saved session.\r\n";

/// The terminal's modes, in a form that `stty` takes back.
fn modes() -> Option<String> {
    let output = Command::new("stty").arg("-g").stdin(Stdio::inherit()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().into())
}

/// The modes at the first call. Later ones may be those of a shell that has sent the program to the background.
pub fn original_modes() -> Option<&'static str> {
    static ORIGINAL: OnceLock<Option<String>> = OnceLock::new();
    ORIGINAL.get_or_init(modes).as_deref()
}

/// The waiting shell. Dropping this has it set the original modes, and end.
pub struct Guardian(Child);

impl Guardian {
    /// Call this once the terminal is raw. `leave` is the text that takes the screen out of our modes.
    pub fn post(original_modes: &str, leave: &str) -> io::Result<Self> {
        let raw_modes = modes().unwrap_or_default();
        let mut command = Command::new("sh");
        command.args([
            "-c",
            SCRIPT,
            "tensorfolio",
            original_modes,
            &raw_modes,
            &format!("{leave}{LAST_WORDS}"),
        ]);
        // In a group of its own, it survives a signal to the whole job.
        command.stdin(Stdio::piped()).stderr(Stdio::null()).process_group(0);
        command.spawn().map(Self)
    }
}

impl Drop for Guardian {
    fn drop(&mut self) {
        if let Some(mut pipe) = self.0.stdin.take() {
            let _ = pipe.write_all(b"dismissed\n");
        }
        let _ = self.0.wait();
    }
}
