// Times VTK-m's augmented contour tree on a cube of raw floats, and prints one JSON line.

#include <vtkm/cont/DataSetBuilderUniform.h>
#include <vtkm/filter/scalar_topology/ContourTreeUniformAugmented.h>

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
    auto data = vtkm::cont::DataSetBuilderUniform::Create(vtkm::Id3(std::lround(std::cbrt(values.size()))));
    data.AddPointField("density", values);

    std::vector<double> times;
    for (int run = 0; run < 3; ++run) {
        vtkm::filter::scalar_topology::ContourTreeAugmented filter;
        filter.SetActiveField("density");
        auto start = std::chrono::steady_clock::now();
        filter.Execute(data);
        times.push_back(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    }
    std::sort(times.begin(), times.end());
    std::cout << "{\"tree\": " << times[1] << "}\n";
}
