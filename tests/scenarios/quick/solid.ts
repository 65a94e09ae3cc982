const gpuRefusal = /Use backend wasm/;

export default {
  tension: { params: { size: [32, 32, 8], steps: 4 }, gpuRefusal },
};
