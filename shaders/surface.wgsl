// Triangle strips: opaque, see-through, or as ids for picking.

struct Fragment {
    @builtin(position) clip: vec4<f32>,
    @location(0) colour: vec4<f32>,
    @location(1) normal: vec3<f32>,
    @location(2) in_sphere: vec3<f32>,
    @location(3) @interpolate(flat, either) key: u32,
}

@vertex
fn vertex(
    @location(0) position: vec3<f32>,
    @location(1) normal: vec4<f32>,
    @location(2) piece: u32,
    @location(3) tint: vec4<f32>,
) -> Fragment {
    let paint = paint_of(piece);
    let clip = select(to_clip(to_view(position)), HIDDEN, paint.colour.a == 0.0);
    let turned = (view.rotation * vec4(normal.xyz, 0.0)).xyz;
    return Fragment(clip, tinted(paint, tint), turned, in_clip_sphere(position), paint.key);
}

fn is_cut_away(in: Fragment) -> bool {
    return in.colour.a < 0.5 || dot(in.in_sphere, in.in_sphere) > 1.0;
}

// Both sides are lit alike: pits show their high side, and cut surfaces their inside.
fn facing_normal(in: Fragment) -> vec3<f32> {
    let normal = in.normal * inverseSqrt(max(dot(in.normal, in.normal), 1e-8));
    return select(normal, -normal, normal.z < 0.0);
}

@fragment
fn opaque(in: Fragment) -> @location(0) vec4<f32> {
    if is_cut_away(in) {
        discard;
    }
    return vec4(fogged(lit(in.colour.rgb, facing_normal(in)), in.clip.z), 1.0);
}

struct Sums {
    @location(0) weighted_colour: vec4<f32>,
    @location(1) optical_depth: vec4<f32>,
}

// Both targets only add, so the order of drawing cannot matter (McGuire and Bavoil 2013).
@fragment
fn see_through(in: Fragment) -> Sums {
    if is_cut_away(in) {
        discard;
    }
    let normal = facing_normal(in);
    // A thin shell is thicker where it is seen at a slant, which brings out its outline.
    let optical_depth = -log(1.0 - min(part.opacity, 0.99)) / (0.3 + 0.7 * normal.z);
    let nearness = 1.0 - in.clip.z;
    let weight = (1.0 - exp(-optical_depth)) * (0.05 + 20.0 * pow(nearness, 4.0));
    let colour = fogged(lit(in.colour.rgb, normal), in.clip.z);
    return Sums(vec4(colour, 1.0) * weight, vec4(optical_depth));
}

@fragment
fn pick(in: Fragment) -> @location(0) vec4<u32> {
    if is_cut_away(in) {
        discard;
    }
    return picked(in.key, in.clip.z);
}
