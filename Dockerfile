FROM python:3.12-slim

RUN useradd --create-home --uid 10001 hddmech

COPY . /src
RUN pip install --no-cache-dir --constraint /src/constraints.txt /src && rm -r /src

USER hddmech
WORKDIR /home/hddmech

# Kernels are compiled for the build machine's processor. On another, a worker compiles them as it starts.
ENV NUMBA_CACHE_DIR=/home/hddmech/kernels
RUN hddmech warm-up

EXPOSE 8000
CMD ["hddmech", "api", "--host", "0.0.0.0", "--port", "8000"]
