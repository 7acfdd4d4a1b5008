//! Compiles the protocol with protox, so that no `protoc` is needed.

#[cfg(not(feature = "service"))]
fn main() {}

#[cfg(feature = "service")]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    use tonic_prost_build::{Config, configure};

    println!("cargo::rerun-if-changed=proto");
    let out = std::path::PathBuf::from(std::env::var("OUT_DIR")?);
    let mut compiler = protox::Compiler::new(["proto"])?;
    compiler.include_imports(true).include_source_info(true);
    compiler.open_files(["mimewise/v1/mime_service.proto", "mimewise/v1/document_service.proto"])?;
    std::fs::write(out.join("descriptors.bin"), compiler.encode_file_descriptor_set())?;

    let mut config = Config::new();
    config.enable_type_names().bytes(["."]);
    configure().build_server(false).compile_fds_with_config(compiler.file_descriptor_set(), config)?;

    // The servers are generated apart, because only they decode with the codec that enforces limits.
    std::fs::create_dir_all(out.join("server"))?;
    configure()
        .build_client(false)
        .out_dir(out.join("server"))
        .extern_path(".mimewise.v1", "crate::proto")
        .codec_path("crate::server::grpc::codec::CountingCodec")
        .compile_fds(compiler.file_descriptor_set())?;
    Ok(())
}
