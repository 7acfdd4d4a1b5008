//! Compiles the protocol twice: with tonic's defaults for the peer, and without copies for the load.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=../proto");
    let files =
        protox::compile(["mimewise/v1/mime_service.proto", "mimewise/v1/document_service.proto"], ["../proto"])?;
    let peer = std::path::Path::new(&std::env::var("OUT_DIR")?).join("peer");
    std::fs::create_dir_all(&peer)?;
    tonic_prost_build::configure()
        .build_client(false)
        .generate_default_stubs(true)
        .out_dir(peer)
        .compile_fds(files.clone())?;
    let envoy = protox::compile(["envoy/service/ext_proc/v3/external_processor.proto"], ["../src/protocols"])?;
    tonic_prost_build::configure().build_client(false).bytes(".").compile_fds(envoy)?;
    tonic_prost_build::configure().build_server(false).bytes(".").compile_fds(files)?;
    Ok(())
}
