//! Builds a `witness.ml` with OCaml's own compilers, and runs it.

use serde_json::Value;

use crate::sandbox::Sandbox;

/// `bad.ml` and `spec.ml`, each with the signature as its interface.
pub fn modules(signature: &str, bad: &str, spec: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("bad.mli", signature)
        .write("spec.mli", signature);
    sandbox.write("bad.ml", bad).write("spec.ml", spec);
    sandbox
}

/// Refutes the claim, and gives the witness as JSON has it. Its folder is `w`.
#[track_caller]
pub fn refuted(sandbox: &Sandbox, options: &str) -> Value {
    let ran = sandbox.run(&format!("bad.ml spec.ml --json --witness w {options}"));
    ran.exits(1).json()["witness"].take()
}

/// What the witness prints with this module. The compiler must have nothing to say.
#[track_caller]
pub fn printed(sandbox: &Sandbox, compiler: &str, module: &str) -> String {
    let line = format!("\nmodule Impl = {module}\n");
    sandbox.write("witness.ml", sandbox.read("w/witness.ml"));
    sandbox.edit("witness.ml", "\nmodule Impl = Bad\n", &line);
    let file = module.to_lowercase();
    let script = format!("{compiler} -o witness {file}.mli {file}.ml witness.ml && ./witness");
    let ran = sandbox.shell(&script).exits(0);
    assert_eq!(ran.stderr, "", "{}", sandbox.read("witness.ml"));
    ran.stdout.trim().to_owned()
}

/// Each side of a sequential witness prints what the search found, and the two differ.
#[track_caller]
pub fn shows_the_difference(sandbox: &Sandbox, witness: &Value, compiler: &str) {
    let seen = [("Bad", "left"), ("Spec", "right")].map(|(module, side)| {
        let found = witness[side]["outcomes"][0]
            .as_str()
            .unwrap_or("no outcome");
        let seen = printed(sandbox, compiler, module);
        assert_eq!(seen, found, "{module} in\n{}", sandbox.read("witness.ml"));
        seen
    });
    assert_ne!(seen[0], seen[1]);
}
