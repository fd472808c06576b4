// Lays the sums from all see-through surfaces over the opaque picture.

@group(0) @binding(0) var weighted_colour: texture_2d<f32>;
@group(0) @binding(1) var optical_depth: texture_2d<f32>;

@vertex
fn vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4<f32> {
    return vec4(vec2(f32(corner / 2u), f32(corner % 2u)) * 2.0 - 1.0, 0.0, 1.0);
}

@fragment
fn blend(@builtin(position) at: vec4<f32>) -> @location(0) vec4<f32> {
    let sum = textureLoad(weighted_colour, vec2<u32>(at.xy), 0);
    let alpha = 1.0 - exp(-textureLoad(optical_depth, vec2<u32>(at.xy), 0).r);
    return vec4(sum.rgb / max(sum.a, 1e-5), 1.0) * alpha;
}
