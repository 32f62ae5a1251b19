//! Copies the Liberation faces that the portal needs out of a build dependency, so that the
//! dependency's other fonts stay out of the binary. Also tells the tests whether there is a corpus.

use std::{env, error::Error, fs, path::PathBuf};

/// The order in which `oxml-layout` lists the faces of a family.
const FACES: [&str; 4] = ["regular", "bold", "italic", "bold-italic"];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed=migrations");
    println!("cargo::rerun-if-env-changed=PHONGDOC_CORPUS");
    println!("cargo::rustc-check-cfg=cfg(corpus)");
    if env::var_os("PHONGDOC_CORPUS").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=corpus");
    }

    let out = PathBuf::from(env::var("OUT_DIR")?);
    let fonts = oxml_layout::bundled_fonts::bundled_font_data();
    for (family, stem) in [("Liberation Serif", "serif"), ("Liberation Sans", "sans")] {
        let faces = fonts.iter().filter(|(name, _)| *name == family);
        for ((_, bytes), face) in faces.zip(FACES) {
            fs::write(out.join(format!("{stem}-{face}.ttf")), bytes)?;
        }
    }
    Ok(())
}
