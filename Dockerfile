FROM rust:1.95-bookworm AS build
RUN apt-get update \
    && apt-get install -y --no-install-recommends autoconf automake libtool m4 libgmp-dev libmpfr-dev
WORKDIR /source
COPY . .
# FLINT's configure script would target this machine's processor. Naming a plain host stops that.
RUN build_alias="$(gcc -dumpmachine)" cargo build --release --locked && strip target/release/vqe

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends libgmp10 libmpfr6 curl \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /source/target/release/vqe /usr/local/bin/vqe
COPY LICENSE LICENSE-APACHE LICENSE-MIT /usr/share/doc/vqe/
USER 10001
EXPOSE 8080
ENTRYPOINT ["vqe"]
CMD ["serve", "--listen", "0.0.0.0:8080"]
