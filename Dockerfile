FROM python:3.11-slim-bookworm AS build
WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY app app
COPY hedgeroute hedgeroute
COPY solver solver
RUN python -m venv /opt/venv
RUN /opt/venv/bin/pip install --no-cache-dir --constraint constraints.txt ".[dask]"
# Numba's cache may go by file times, and image layers keep only whole seconds of them.
RUN find /opt/venv/lib/*/site-packages/hedgeroute -name '*.py' -exec touch -d 2026-01-01 {} +
RUN /opt/venv/bin/python -m compileall -q /opt/venv/lib/*/site-packages/hedgeroute
# A generic processor, so that the cache holds on whichever machine runs the image.
ENV NUMBA_CPU_NAME=generic NUMBA_CACHE_DIR=/opt/compiled
RUN /opt/venv/bin/python -I -c "from hedgeroute.solver.warm_up import warm_up; warm_up()"
RUN chmod -R a+rX /opt/compiled

FROM python:3.11-slim-bookworm
COPY --from=build /opt/venv /opt/venv
COPY --from=build /opt/compiled /opt/compiled
ENV PATH=/opt/venv/bin:$PATH NUMBA_CPU_NAME=generic NUMBA_CACHE_DIR=/tmp/compiled HEDGEROUTE_HOST=0.0.0.0
RUN install -d -o 10001 -g 10001 -m 700 /data
ENV XDG_DATA_HOME=/data
VOLUME /data
USER 10001:10001
EXPOSE 8000
# Not urllib, which would send even this through HTTP_PROXY.
HEALTHCHECK --start-period=90s --timeout=5s CMD ["python", "-c", "import os, http.client as web; port = os.getenv('HEDGEROUTE_PORT', ''); link = web.HTTPConnection('127.0.0.1', int(port) if port.isdigit() else 8000); link.request('HEAD', '/health'); exit(link.getresponse().status != 200)"]
# Numba reads a cache only from a folder that it could write to.
ENTRYPOINT ["sh", "-c", "cp -R /opt/compiled/. \"$NUMBA_CACHE_DIR\" && exec \"$@\"", "--"]
CMD ["hedgeroute", "serve"]
