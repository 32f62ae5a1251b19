FROM rust:1-bookworm AS build
WORKDIR /build
COPY . .
RUN cargo install --locked --path . --root /out

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install --yes --no-install-recommends \
        ca-certificates curl tini \
        espeak-ng ffmpeg libreoffice-calc-nogui libreoffice-impress-nogui libreoffice-writer-nogui tesseract-ocr tesseract-ocr-vie \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --home-dir /data --no-create-home --shell /usr/sbin/nologin phongdoc \
    && install --directory --owner phongdoc --group phongdoc --mode 700 /data /backups
COPY --from=build /out/bin/phongdoc /usr/local/bin/phongdoc
USER 10001
ENV PHONGDOC_DATA=/data
VOLUME /data
EXPOSE 8080
HEALTHCHECK CMD ["curl", "--fail", "--silent", "http://127.0.0.1:8080/healthz"]
# tini reaps what LibreOffice leaves behind.
ENTRYPOINT ["tini", "--", "phongdoc"]
CMD ["serve", "--listen", "0.0.0.0:8080"]
