const gpuRefusal = /Use backend wasm/;

export default {
  'spheroid-in-gel': { params: { width: 96, startRadius: 22, leaders: 1, protease: 1, duration: 1.5 }, gpuRefusal },
  'contracting-cell': { params: { width: 36, spacing: 6 }, gpuRefusal },
};
