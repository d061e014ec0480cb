//! Reads cargo's JSON messages with the crate that rust-analyzer uses, and prints what it found.

use cargo_metadata::Message;

fn main() {
    for message in Message::parse_stream(std::io::stdin().lock()) {
        if let Ok(Message::CompilerArtifact(done)) = &message {
            println!("{} is clear", done.target.name);
            continue;
        }
        // A line that does not fit the types comes back as plain text, which an editor ignores.
        let Ok(Message::CompilerMessage(found)) = message else {
            panic!("not a compiler message: {message:?}");
        };
        for span in &found.message.spans {
            let role = if span.is_primary { "at" } else { "note" };
            println!(
                "{} {:?} {role} {}:{}:{}",
                found.target.name,
                found.message.level,
                span.file_name,
                span.line_start,
                span.column_start,
            );
        }
    }
}
