//! The baseline of `scripts/benchmark`: Prism alone, on one thread, over the Ruby under a folder.

use std::io;
use std::path::Path;

fn main() -> io::Result<()> {
    let root = std::env::args_os().nth(1).unwrap_or_else(|| ".".into());
    println!("{} lines", parse(Path::new(&root))?);
    Ok(())
}

/// Gives the number of lines.
fn parse(path: &Path) -> io::Result<usize> {
    if path.is_dir() {
        return path.read_dir()?.map(|entry| parse(&entry?.path())).sum();
    }
    if !rbkind_project::is_ruby(path) {
        return Ok(0);
    }
    let source = std::fs::read(path)?;
    std::hint::black_box(ruby_prism::parse(&source));
    Ok(source.iter().filter(|&&byte| byte == b'\n').count())
}
