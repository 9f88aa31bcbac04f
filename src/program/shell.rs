//! Writing a command line for the system's shells: POSIX ones, or on Windows both cmd and PowerShell.

/// One word.
pub fn quoted(word: &str) -> String {
    // Quoting fails only on a zero byte, which no path holds.
    if cfg!(windows) { quoted_for_windows(word) } else { shlex::try_quote(word).unwrap_or_default().into_owned() }
}

/// Numbers with commas between them, which PowerShell would take for an array.
pub fn list(numbers: &[String]) -> String {
    if cfg!(windows) { quoted_for_windows(&numbers.join(",")) } else { numbers.join(",") }
}

fn quoted_for_windows(word: &str) -> String {
    if !word.is_empty() && word.chars().all(|letter| letter.is_alphanumeric() || r"\/:._-".contains(letter)) {
        return word.to_owned();
    }
    // No quoting of these suits both shells, so PowerShell's is taken.
    if word.contains(['$', '`', '"']) {
        return format!("'{}'", word.replace('\'', "''"));
    }
    // Backslashes before the closing quote would escape it.
    format!("\"{word}{}\"", &word[word.trim_end_matches('\\').len()..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_gets_double_quotes_where_a_word_needs_any() {
        let words = [r"C:\models\a.glb", r"C:\my models\", "#3", "1,-2,3", "", "Bob's $5.obj"];
        let quoted =
            [r"C:\models\a.glb", r#""C:\my models\\""#, r##""#3""##, r#""1,-2,3""#, r#""""#, "'Bob''s $5.obj'"];
        assert_eq!(words.map(quoted_for_windows), quoted);
    }
}
