<!-- café -- an old scene -->
<?xml version="1.0" encoding="utf-8"?>
<scene version="0.5.0">
  <integrator type="guided_path"><integer name="maxDepth" value="7"/><float name="alpha" value="1"/></integrator>
  <sensor type="perspective">
    <float name="fov" value="30"/><string name="fovAxis" value="y"/>
    <transform name="toWorld"><lookAt origin="0, 1, 5" target="0, 1, 0" up="0, 1, 0"/></transform>
    <sampler type="ldsampler"><integer name="sampleCount" value="64"/></sampler>
    <film type="ldrfilm">
      <integer name="width" value="40"/><integer name="height" value="30"/><float name="exposure" value="1"/>
      <boolean name="banner" value="false"/>
    </film>
  </sensor>
  <bsdf type="twosided" id="wall"><bsdf type="diffuse"><srgb name="reflectance" value="#ff8000"/></bsdf></bsdf>
  <shape type="rectangle"><ref id="wall"/></shape>
  <shape type="sphere">
    <bsdf type="dielectric"><string name="intIOR" value="water"/><float name="extIOR" value="1.1"/></bsdf>
    <medium type="homogeneous" name="interior">
      <rgb name="sigmaA" value="1, 2, 3"/><spectrum name="sigmaS" value="0"/><float name="scale" value="2"/>
    </medium>
  </shape>
  <shape type="cube">
    <bsdf type="twosided"><bsdf type="roughplastic">
      <texture type="bitmap" name="diffuseReflectance">
        <string name="filename" value="../image/bytes.png"/><float name="uscale" value="2"/><float name="uoffset" value="0.5"/>
      </texture>
    </bsdf></bsdf>
  </shape>
  <shape type="disk"><bsdf type="twosided"><bsdf type="conductor"/></bsdf></shape>
  <emitter type="constant"><spectrum name="radiance" value="2"/></emitter>
<default name="n" value="3"/>
    <shape type="shapegroup" id="g"><shape type="cylinder"><point name="p1" x="0" y="1" z="0"/></shape></shape>
    <shape type="instance"><ref id="g"/><transform name="toWorld"><rotate y="1" angle="$n"/><scale value="2"/>
      <matrix value="1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1"/></transform></shape>
    <shape type="ply"><string name="filename" value="../ply/text.ply"/>
      <bsdf type="mixturebsdf"><string name="weights" value="0.2 0.5"/><ref id="wall"/>
        <bsdf type="mask"><bsdf type="bumpmap"><texture type="checkerboard"/><bsdf type="ward"/></bsdf></bsdf></bsdf>
      <emitter type="area"><blackbody name="radiance" temperature="3000"/></emitter></shape>
    <emitter type="spot"><spectrum name="intensity" value="400: 1 700: 2"/><float name="cutoffAngle" value="20"/></emitter>
    <emitter type="sunsky"><float name="hour" value="9"/></emitter></scene>
