//! Compiles the protocol with protox, so that no `protoc` is needed.

#[cfg(not(feature = "service"))]
fn main() {}

#[cfg(feature = "service")]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    use tonic_prost_build::{Config, configure};

    const ROOTS: [&str; 2] = ["proto", "src/protocols"];
    const OWN: [&str; 2] = ["mimewise/v1/mime_service.proto", "mimewise/v1/document_service.proto"];
    const HEALTH: [&str; 1] = ["grpc/health/v1/health.proto"];
    const ENVOY: [&str; 1] = ["envoy/service/ext_proc/v3/external_processor.proto"];

    for root in ROOTS {
        println!("cargo::rerun-if-changed={root}");
    }
    let out = std::path::PathBuf::from(std::env::var("OUT_DIR")?);
    let mut all = protox::Compiler::new(ROOTS)?;
    all.include_imports(true).include_source_info(true).open_files(OWN.iter().chain(&HEALTH))?;
    std::fs::write(out.join("descriptors.bin"), all.encode_file_descriptor_set())?;
    configure().compile_fds(protox::compile(HEALTH, ROOTS)?)?;
    Config::new().bytes(["."]).compile_fds(protox::compile(ENVOY, ROOTS)?)?;

    let own = protox::compile(OWN, ROOTS)?;
    let mut config = Config::new();
    config.enable_type_names().bytes(["."]);
    configure().build_server(false).compile_fds_with_config(own.clone(), config)?;

    // The servers are generated apart, because only they decode with the codec that enforces limits.
    std::fs::create_dir_all(out.join("server"))?;
    configure()
        .build_client(false)
        .out_dir(out.join("server"))
        .extern_path(".mimewise.v1", "crate::proto")
        .codec_path("crate::server::grpc::codec::CountingCodec")
        .compile_fds(own)?;
    Ok(())
}
