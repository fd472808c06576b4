//! Pictures on screen, pictures in memory, and picking.

use glam::{UVec2, Vec2, Vec3};

use crate::passes::{Passes, Tile};
use crate::pipelines::{COLOUR, IDS, SUMS};
use crate::readback::read;
use crate::targets::Targets;
use crate::{Gpu, Picture, RenderError};

/// Images are drawn in tiles of at most this side, so that their size does not depend on the device.
const TILE: u32 = 2048;

/// Something under a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The id of its layer.
    pub layer: u32,
    /// The key of its paint or rod.
    pub key: u32,
    /// The point on its surface.
    pub position: Vec3,
}

/// The nearest things under a pixel.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Hits {
    /// A rod or a solid surface.
    pub opaque: Option<Hit>,
    /// A cage of wire or a see-through surface in front of that.
    pub see_through: Option<Hit>,
}

/// Draws pictures, and keeps what it has uploaded for the next one.
pub struct Renderer {
    passes: Passes,
    screen: Option<Targets>,
}

impl Renderer {
    /// A renderer on this device.
    pub fn new(gpu: Gpu) -> Self {
        Self { passes: Passes::new(gpu), screen: None }
    }

    /// Draws into an `Rgba8Unorm` texture, which stays the same one until the size changes.
    pub fn draw(&mut self, picture: &Picture, size: [u32; 2]) -> Result<wgpu::TextureView, RenderError> {
        let gpu = &self.passes.gpu;
        gpu.check()?;
        let size = size.map(|side| side.clamp(1, gpu.device.limits().max_texture_dimension_2d));
        // In software, multisampling would more than double the time of every frame.
        let samples = if gpu.is_software() { 1 } else { most_samples(gpu) };
        self.screen.take_if(|targets| targets.size != size);
        let targets = &*self.screen.get_or_insert_with(|| Targets::new(gpu, size, COLOUR, samples));
        self.passes.uploads.forget_dropped();
        self.passes.draw_colour(Tile {
            picture,
            whole: UVec2::from(size).as_vec2(),
            corner: Vec2::ZERO,
            targets,
        });
        self.passes.gpu.check().map(|()| targets.main.resolved.clone())
    }

    /// An image of any size, as rows from the top of red, green, blue and straight alpha.
    pub fn image(&mut self, picture: &Picture, size: [u32; 2]) -> Result<Vec<u8>, RenderError> {
        self.passes.gpu.check()?;
        self.passes.uploads.forget_dropped();
        let [width, height] = size.map(|side| side as usize);
        let tile_size = size.map(|side| side.div_ceil(side.div_ceil(TILE).max(1)).max(1));
        let [tile_width, tile_height] = tile_size.map(|side| side as usize);
        let targets = &Targets::new(&self.passes.gpu, tile_size, COLOUR, most_samples(&self.passes.gpu));
        let mut image = vec![0; 4 * width * height];
        for (left, top) in (0..height)
            .step_by(tile_height)
            .flat_map(|top| (0..width).step_by(tile_width).map(move |left| (left, top)))
        {
            let corner = Vec2::new(left as f32, top as f32);
            self.passes.draw_colour(Tile { picture, whole: UVec2::from(size).as_vec2(), corner, targets });
            let tile = read(&self.passes.gpu, targets.main.resolved.texture())?;
            let used = 4 * tile_width.min(width - left);
            for (row, from) in image.chunks_mut(4 * width).skip(top).zip(tile.chunks(4 * tile_width)) {
                row[4 * left..][..used].copy_from_slice(&from[..used]);
            }
        }
        for [colour @ .., alpha] in
            image.as_chunks_mut::<4>().0.iter_mut().filter(|pixel| !matches!(pixel[3], 0 | 255))
        {
            *colour = colour.map(|part| (u32::from(part) * 255 / u32::from(*alpha)).min(255) as u8);
        }
        Ok(image)
    }

    /// What is under a point, in pixels from the top left corner of a picture of this size.
    pub fn pick(&mut self, picture: &Picture, size: Vec2, point: Vec2) -> Result<Hits, RenderError> {
        self.passes.gpu.check()?;
        let targets = &Targets::new(&self.passes.gpu, [1, 1], IDS, 1);
        let mut nearest = |opaque: bool| {
            self.passes.draw_ids(Tile { picture, whole: size, corner: point - 0.5, targets }, opaque);
            let texel = read(&self.passes.gpu, targets.main.resolved.texture())?;
            let [found, layer, key, depth] = bytemuck::pod_read_unaligned::<[u32; 4]>(&texel);
            let depth = f32::from_bits(depth);
            let position = picture.camera.unproject(point.extend(depth), size);
            Ok((found == 1).then_some((depth, Hit { layer, key, position })))
        };
        let (opaque, see_through) = (nearest(true)?, nearest(false)?);
        let in_front = see_through.filter(|(depth, _)| opaque.is_none_or(|(behind, _)| *depth < behind));
        Ok(Hits { opaque: opaque.map(|(_, hit)| hit), see_through: in_front.map(|(_, hit)| hit) })
    }

    /// How many shapes have been taken in so far. Drawing a shape again does not add to it.
    pub fn shapes_uploaded(&self) -> usize {
        self.passes.uploads.shape_count
    }
}

fn most_samples(gpu: &Gpu) -> u32 {
    let allows_four =
        |format| gpu.adapter.get_texture_format_features(format).flags.sample_count_supported(4);
    if SUMS.into_iter().chain([COLOUR]).all(allows_four) { 4 } else { 1 }
}
