//! Another prover, as the words that call it. No shell ever sees them.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with a name and words")]
pub(crate) struct Command {
    /// What tables and reports call it.
    pub(crate) name: String,
    /// The program and its arguments, in which `{}` stands for the problem and `{seconds}` for the time limit.
    #[serde(deserialize_with = "words")]
    pub(crate) words: Vec<String>,
    /// The seconds that it was told when it was measured. A prover that divides its time by them is told no fewer.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) limit: Option<u64>,
}

fn words<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<String>, D::Error> {
    let words = Vec::<String>::deserialize(from)?;
    if words.is_empty() || words.iter().any(|word| word.contains('\0')) {
        return Err(D::Error::custom("a command starts with a program, and has no zero byte"));
    }
    Ok(words)
}

impl Command {
    /// Reads `NAME=LINE`, or a line that is its own name.
    pub(crate) fn parse(argument: &str) -> Result<Self, String> {
        let is_name = |name: &str| !name.is_empty() && !name.contains(char::is_whitespace);
        let (name, line) = argument.split_once('=').filter(|(name, _)| is_name(name)).unwrap_or((argument, argument));
        Self::named(&name.trim().replace(['\n', '\r'], " "), line)
    }

    /// The line is split at spaces, and may quote as a shell does.
    pub(crate) fn named(name: &str, line: &str) -> Result<Self, String> {
        let words = shlex::split(line).filter(|words| !words.is_empty() && !line.contains('\0'));
        let words = words.ok_or_else(|| format!("the command `{line}` is empty, or has an open quote"))?;
        Ok(Self { name: name.into(), words, limit: None })
    }

    /// A line that splits into its words again.
    pub(crate) fn line(&self) -> String {
        let is_plain = |c: char| c.is_alphanumeric() || "{}=-_+.,:/@%".contains(c);
        let quoted = |word: &String| match word.chars().all(is_plain) && !word.is_empty() {
            true => word.clone(),
            false => shlex::try_quote(word).expect("it has no zero byte").into_owned(),
        };
        Vec::from_iter(self.words.iter().map(quoted)).join(" ")
    }

    /// The same, with its placeholders filled. Without `{}`, the problem is the last word.
    pub(crate) fn call(&self, problem: &str, seconds: f64) -> Self {
        let (problem, seconds) = (as_operand(problem), (seconds.ceil() as u64).max(self.limit.unwrap_or(0)));
        let fill = |word: &String| word.replace("{seconds}", &seconds.to_string()).replace("{}", &problem);
        let unplaced = self.words.iter().all(|word| !word.contains("{}")).then(|| problem.clone());
        Self { words: self.words.iter().map(fill).chain(unplaced).collect(), ..self.clone() }
    }
}

/// No program must take a file for an option.
pub(crate) fn as_operand(file: &str) -> String {
    if file.starts_with('-') { format!("./{file}") } else { file.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_reads_back_as_its_words() {
        for line in ["z3 -T:{seconds} {}", r#"sh -c 'echo "$1"; it'\''s' '' #x"#, "a\\ b '#c'"] {
            let command = Command::named("x", line).unwrap();
            assert_eq!(Command::named("x", &command.line()), Ok(command));
        }
    }
}
