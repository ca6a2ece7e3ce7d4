FROM python:3.12-slim

# A new volume takes the owner of the folder on which it is mounted.
RUN useradd --create-home --uid 10001 hddmech && install --directory --owner hddmech --mode 700 /storage

COPY . /src
RUN pip install --no-cache-dir --constraint /src/constraints.txt /src && rm -r /src

USER hddmech
WORKDIR /home/hddmech

# Kernels are compiled for the build machine's processor. On another, a worker compiles them as it starts.
ENV NUMBA_CACHE_DIR=/home/hddmech/kernels
RUN hddmech warm-up

EXPOSE 8000
CMD ["hddmech", "api", "--host", "0.0.0.0", "--port", "8000"]
