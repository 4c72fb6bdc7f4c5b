//! Imports point one way, in this crate and in the server.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
};

/// A module may import only those of earlier rows, and those of its own row.
const LAYERS: [&[&str]; 6] = [
    &[
        "answer", "effort", "error", "groups", "preview", "problem", "random", "request", "share",
        "subsets",
    ],
    &["arith", "syntax", "task"],
    &[],
    &["methods"],
    &["strategy"],
    &["respond", "plan", "benchmark"],
];

/// The row of every module that is not listed.
const MATHEMATICS: usize = 2;

type Module = Vec<String>;
type Graph = BTreeMap<String, BTreeSet<String>>;

/// Each file's module and code, without comments and tests.
fn sources(folder: &Path, module: &[String], all: &mut Vec<(Module, String)>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let is_root = ["mod", "lib", "main"].contains(&stem);
        let own = Vec::from_iter(module.iter().cloned().chain((!is_root).then(|| stem.to_owned())));
        if ["tests", "testing", "layers"].contains(&stem) {
            continue;
        } else if path.is_dir() {
            sources(&path, &own, all);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let is_code = |line: &&str| !line.trim_start().starts_with("//");
            let code = Vec::from_iter(text.lines().filter(is_code)).join("\n");
            all.push((own, code.replace("pub(in crate::", "pub(")));
        }
    }
}

/// The paths that a use tree at the start of the text names, and the rest of the text.
fn tree<'a>(text: &'a str, prefix: &[String], paths: &mut Vec<Module>) -> &'a str {
    let text = text.trim_start();
    if let Some(mut rest) = text.strip_prefix('{') {
        while !rest.trim_start().starts_with('}') {
            rest = tree(rest, prefix, paths);
            rest = rest[rest.find([',', '}']).unwrap()..].trim_start_matches(',');
        }
        return &rest.trim_start()[1..];
    }
    let (name, rest) =
        text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap());
    let path = match name {
        "crate" => Vec::new(),
        "super" => prefix[..prefix.len().saturating_sub(1)].to_vec(),
        _ => [prefix, &[name.to_owned()]].concat(),
    };
    if let Some(rest) = rest.strip_prefix("::") {
        return tree(rest, &path, paths);
    }
    paths.push(path);
    rest
}

/// For each module, the paths from the crate's root that its code names.
fn imports(root: &Path) -> Vec<(Module, Module)> {
    let mut files = Vec::new();
    sources(root, &[], &mut files);
    let named = |module: &Module, code: &str, starts: &[&str]| {
        let mut paths = Vec::new();
        for (at, _) in starts.iter().flat_map(|start| code.match_indices(start)) {
            if !code[..at].ends_with("::") {
                tree(code[at..].trim_start_matches("pub use"), module, &mut paths);
            }
        }
        paths
    };
    let (_, top) = files.iter().find(|(module, _)| module.is_empty()).unwrap();
    let exported = named(&Vec::new(), top, &["pub use "]);
    let resolved = |path: Module| {
        exported.iter().find(|own| own.last() == path.first()).cloned().unwrap_or(path)
    };
    let pairs = files.iter().flat_map(|(module, code)| {
        let paths = named(module, code, &["crate::", "super::"]);
        paths.into_iter().map(|path| (module.clone(), resolved(path)))
    });
    pairs.collect()
}

/// Which of the modules directly within `parent` import which.
fn graph(imports: &[(Module, Module)], parent: &[&str]) -> Graph {
    let child =
        |path: &Module| path.get(parent.len()).filter(|_| path[..parent.len()] == *parent).cloned();
    let mut graph = Graph::new();
    for (from, to) in imports.iter().filter_map(|(from, to)| Some((child(from)?, child(to)?))) {
        graph.entry(from.clone()).or_default().extend((from != to).then_some(to));
    }
    graph
}

/// What is left when modules that import nothing are taken away, again and again.
fn circles(mut graph: Graph) -> Graph {
    loop {
        let known = BTreeSet::from_iter(graph.keys().cloned());
        graph.values_mut().for_each(|imported| imported.retain(|own| known.contains(own)));
        graph.retain(|_, imported| !imported.is_empty());
        if graph.len() == known.len() {
            return graph;
        }
    }
}

fn folder(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

#[test]
fn no_module_imports_one_of_a_higher_layer() {
    let layer =
        |name: &str| LAYERS.iter().position(|row| row.contains(&name)).unwrap_or(MATHEMATICS);
    let graph = graph(&imports(&folder("src")), &[]);
    assert!(graph["strategy"].contains("methods") && graph["task"].contains("error"));
    for (from, imported) in &graph {
        for to in imported {
            assert!(layer(to) <= layer(from), "{from} imports {to}");
        }
    }
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let (core, server) = (imports(&folder("src")), imports(&folder("../server/src")));
    let families: [(_, &[&str]); 4] =
        [(&core, &[]), (&core, &["methods"]), (&server, &[]), (&server, &["api"])];
    for (imports, parent) in families {
        let graph = graph(imports, parent);
        assert!(graph.len() > 3, "no imports were read within {parent:?}");
        assert_eq!(circles(graph), Graph::new(), "within {parent:?}");
    }
}

#[test]
fn a_circle_is_found() {
    let edges = [("a", "b"), ("b", "a"), ("a", "c"), ("c", "d")];
    let imports = edges.map(|(from, to)| (vec![from.to_owned()], vec![to.to_owned()]));
    assert_eq!(Vec::from_iter(circles(graph(&imports, &[])).into_keys()), ["a", "b"]);
}
