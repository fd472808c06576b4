// Times VTK-m's augmented contour tree on a cube of raw floats, and prints one JSON line.

#include <vtkm/cont/RuntimeDeviceTracker.h>
#include <vtkm/filter/scalar_topology/worklet/ContourTreeUniformAugmented.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <vector>

int main(int count, char** arguments) {
    if (count != 2) return 2;
    std::vector<float> values(std::filesystem::file_size(arguments[1]) / sizeof(float));
    std::ifstream(arguments[1], std::ios::binary)
        .read(reinterpret_cast<char*>(values.data()), values.size() * sizeof(float));
    auto field = vtkm::cont::make_ArrayHandle(values, vtkm::CopyFlag::Off);
    vtkm::Id3 size(std::lround(std::cbrt(values.size())));
    vtkm::cont::GetRuntimeDeviceTracker().ForceDevice(vtkm::cont::DeviceAdapterTagSerial());

    std::vector<double> times;
    for (int run = 0; run < 3; ++run) {
        // The worklet is compiled here, because the packaged filter is many times slower.
        vtkm::worklet::contourtree_augmented::ContourTree tree;
        vtkm::worklet::contourtree_augmented::IdArrayType order;
        vtkm::Id iterations;
        auto start = std::chrono::steady_clock::now();
        vtkm::worklet::ContourTreeAugmented().Run(field, tree, order, iterations, size, false, 1);
        times.push_back(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    }
    std::sort(times.begin(), times.end());
    std::cout << "{\"tree\": " << times[1] << "}\n";
}
