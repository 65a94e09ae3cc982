const gpuRefusal = /Use backend wasm/;

export default {
  tension: { params: { size: [24, 32, 6], pointsPerCell: [2, 2, 2], steps: 4 }, gpuRefusal },
  'grid-resolution': { params: { size: [16, 16], steps: 2, cellWidths: [2] }, gpuRefusal },
  'grid-reset': { params: { size: [32, 32], steps: 4, cellWidths: [2] }, gpuRefusal },
  'stiffness-sensitivity': { params: { size: [16, 16], steps: 2, pointsPerCell: [2, 2] }, gpuRefusal },
};
