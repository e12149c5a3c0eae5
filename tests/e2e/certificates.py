"""A certificate authority for one test, made by the openssl command."""

from harness import run

KEY = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"]


class Authority:
    def __init__(self, folder, label="ca"):
        self.folder, self.file, self._key = folder, folder / f"{label}.pem", folder / f"{label}.key"
        run("openssl", "req", "-x509", *KEY, "-subj", f"/CN={label}", "-keyout", self._key, "-out", self.file, check=True)

    def issue(self, label, name="dns.test", dates=("20200101000000Z", "20990101000000Z")):
        """The certificate's file and the key's. It is also valid for 127.0.0.1. Without a name, it has only `label`, as its common name."""
        certificate, key, request, index, config = (self.folder / f"{label}.{kind}" for kind in ("pem", "key", "csr", "db", "cnf"))
        names = ["-addext", f"subjectAltName=DNS:{name},IP:127.0.0.1"] if name else []
        run("openssl", "req", *KEY, "-subj", f"/CN={label}", *names, "-keyout", key, "-out", request, check=True)
        index.write_text("")
        config.write_text(f"[ca]\ndefault_ca=d\n[d]\ndatabase={index}\nnew_certs_dir={self.folder}\nrand_serial=yes\n"
                          "default_md=sha256\ncopy_extensions=copy\npolicy=p\n[p]\ncommonName=supplied\n")
        run("openssl", "ca", "-batch", "-notext", "-config", config, "-cert", self.file, "-keyfile", self._key,
            "-startdate", dates[0], "-enddate", dates[1], "-in", request, "-out", certificate, check=True)
        return certificate, key
