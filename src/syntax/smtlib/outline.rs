//! What a script's commands are, found without understanding any, since another prover may read more than we do.

/// Whether whatever answer another prover prints for this script is about its only check, even if that prover rejects
/// some commands and goes on. So nothing may be retracted before the check, and no `echo` may look like an answer.
pub(crate) fn has_one_plain_check(text: &[u8]) -> bool {
    let (mut checks, mut depth, mut at) = (0, 0_usize, 0);
    while let Some(&byte) = text.get(at) {
        at += 1;
        let rest = &text[at..];
        let past = |ends: &[u8]| rest.iter().position(|it| ends.contains(it)).map_or(rest.len(), |end| end + 1);
        match byte {
            b';' => at += past(b"\n\r"),
            b'"' | b'|' => at += past(&[byte]),
            b')' => depth = depth.saturating_sub(1),
            b'(' if depth > 0 => depth += 1,
            b'(' => {
                depth = 1;
                let command = rest.trim_ascii_start();
                let starts_with = |name: &str| command.starts_with(name.as_bytes());
                let said = || command.split(|&it| it == b'"').nth(1).unwrap_or_default().to_ascii_lowercase();
                let is_misleading = starts_with("echo") && said().windows(3).any(|it| it == b"sat" || it == b"szs");
                if checks == 0 && (starts_with("pop") || starts_with("reset")) || is_misleading {
                    return false;
                }
                checks += usize::from(starts_with("check-sat"));
            }
            _ => {}
        }
    }
    checks <= 1
}
