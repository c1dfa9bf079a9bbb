fn main() -> vcm::Result<()> {
    let scene = vcm::Scene::load("scene.json")?;
    for warning in scene.warnings() {
        eprintln!("warning: {warning}");
    }
    let mut render = vcm::Render::new(&scene)?;
    render.run(&vcm::Budget::iterations(64))?;
    render.write("scene.png")
}
